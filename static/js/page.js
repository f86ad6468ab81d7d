// Behaviour that every page needs.

document.querySelector(".error-summary")?.focus();

document.addEventListener("click", (event) => {
  const link = event.target.closest(".error-summary a");
  const field = link && document.getElementById(link.hash.slice(1));
  if (!field) return;
  event.preventDefault();
  field.scrollIntoView();
  field.querySelector("input:not([type=hidden]), select, textarea, button")?.focus({ preventScroll: true });
});

// Safari ends the composition before the Enter that confirmed it, leaving only keyCode 229 to tell.
document.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
  if (!event.isComposing && event.keyCode !== 229) return;
  const form = event.target.form;
  const hold = (submit) => {
    submit.preventDefault();
    submit.stopImmediatePropagation();
  };
  form?.addEventListener("submit", hold, { capture: true });
  setTimeout(() => form?.removeEventListener("submit", hold, { capture: true }));
});

// A page restored by Back may show another customer: keep it blank until the server has answered.
addEventListener("pagehide", (event) => {
  if (event.persisted) document.body.hidden = true;
});
addEventListener("pageshow", (event) => {
  if (event.persisted) location.reload();
});

// Reloading a page of errors should fetch it again, not offer to send the form again.
if (document.querySelector(".error-summary")) history.replaceState(null, "", location.href);

document.addEventListener("click", ({ target }) => {
  const opener = target.closest("[data-opens]");
  if (opener) document.getElementById(opener.dataset.opens).showModal();
  target.closest("[data-closes]")?.closest("dialog").close();
  if (target.closest("[data-goes-back]")) history.back();
});
