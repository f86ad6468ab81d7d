// What was counted for the filters as they were applied must not be offered under others.

document.querySelector(".filters").addEventListener("input", () => {
  for (const each of document.querySelectorAll("[data-filtered]")) each.hidden = true;
  for (const each of document.querySelectorAll("[data-until-filtered]")) each.hidden = false;
});
