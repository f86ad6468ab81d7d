from denki_site.cli import main

main()
