// Notes which sections of the disclosure have come into view. The server keeps the times.

const field = document.querySelector("[name=seen]");
const seen = new Set(field.value.split(" ").filter(Boolean));
const contents = document.querySelector(".contents");
const linkTo = (id) => contents.querySelector(`[href="#${id}"]`);
const inView = new Set();

// On an upright tablet the list would push the key terms off the first screen.
contents.open = matchMedia("(min-width: 1001px)").matches;

function showProgress() {
  for (const id of seen) linkTo(id)?.classList.add("seen");
  document.querySelector("[data-read]").textContent = seen.size;
  document.querySelector(".read progress").value = seen.size;
}

const sections = [...document.querySelectorAll("#disclosure > section")];
const observer = new IntersectionObserver((entries) => {
  const before = seen.size;
  for (const { target, isIntersecting } of entries) {
    inView[isIntersecting ? "add" : "delete"](target);
    if (isIntersecting) seen.add(target.id);
  }
  const current = sections.find((section) => inView.has(section));
  for (const section of sections) linkTo(section.id).ariaCurrent = section === current ? "true" : null;
  if (current) contents.scrollTop = linkTo(current.id).offsetTop - contents.clientHeight / 2;
  if (seen.size === before) return;
  showProgress();
  field.value = [...seen].join(" ");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}, { rootMargin: "-100px 0px -140px" });

for (const section of sections) observer.observe(section);
showProgress();
