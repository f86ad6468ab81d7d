// Shows and hides questions by the edition's own conditions. The server decides again.

const form = document.querySelector("form[data-earlier]");

function holds(tables, answers) {
  return tables.some((table) =>
    Object.entries(table).every(([key, values]) => [answers[key]].flat().some((one) => values.includes(one))),
  );
}

function refresh() {
  const answers = JSON.parse(form.dataset.earlier);
  // In page order, since a condition looks only at earlier questions, and a hidden one counts for nothing.
  for (const element of form.querySelectorAll("[data-when], [data-key]")) {
    if (element.dataset.when) {
      element.hidden = !holds(JSON.parse(element.dataset.when), answers);
    } else if (!element.closest("[hidden]")) {
      answers[element.dataset.key] = [...element.querySelectorAll(":checked")].map((input) => input.value);
    }
  }
  const refused = form.querySelector("[data-refusal]:not([hidden])") !== null;
  for (const label of form.querySelectorAll("[data-usual]")) label.hidden = refused;
  for (const label of form.querySelectorAll("[data-refused]")) label.hidden = !refused;
}

function keepNoneAlone(input) {
  if (input.type !== "checkbox" || !input.checked) return;
  for (const other of input.closest(".choices")?.querySelectorAll("input") ?? []) {
    if (other !== input && [other.value, input.value].includes("-")) other.checked = false;
  }
}

// One tap a question: bring what the tap led to into view.
function showWhatFollows(input) {
  const question = input.closest(".question");
  if (!question || (input.type !== "radio" && input.value !== "-")) return;
  const remark = question.querySelector(".notice:not([hidden])");
  const shown = [...form.querySelectorAll(".question:not([hidden])")];
  (remark ?? shown[shown.indexOf(question) + 1])?.scrollIntoView({ block: "nearest" });
}

form.addEventListener("change", ({ target }) => {
  keepNoneAlone(target);
  refresh();
  showWhatFollows(target);
});
refresh();
