import java.io.FileInputStream;
import java.util.TreeSet;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

/** Prints a line for each file: "ok", or the rules of PDF/A-2b that veraPDF finds broken. */
public class Validate {
    public static void main(String[] paths) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (String path : paths) {
            try (var parser = foundry.createParser(new FileInputStream(path), PDFAFlavour.PDFA_2_B)) {
                var result = foundry.createValidator(PDFAFlavour.PDFA_2_B, false).validate(parser);
                var broken = new TreeSet<String>();
                for (var rule : result.getFailedChecks().keySet()) {
                    broken.add(rule.getClause() + "-" + rule.getTestNumber());
                }
                System.out.println(result.isCompliant() ? "ok" : String.join(" ", broken));
            }
        }
    }
}
