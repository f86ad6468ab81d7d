// A download leaves its page as it was, but a batch's first one sends the batch.

const UNSENT = "[data-undownloaded]";
const PAUSE_MS = 700;
const MOST_LOOKS = 60;

async function look(url) {
  try {
    const response = await fetch(url, { redirect: "error" });
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    return response.ok && !page.querySelector(UNSENT) ? page.querySelector("main") : null;
  } catch {
    return null;
  }
}

document.addEventListener("submit", async ({ target, submitter }) => {
  if (submitter?.name !== "format" || !target.closest(UNSENT)) return;
  for (let looks = 0; looks < MOST_LOOKS && target.isConnected; looks++) {
    await new Promise((resume) => setTimeout(resume, PAUSE_MS));
    const fresh = await look(target.action);
    // Reloading could cut the download short.
    if (fresh) document.querySelector("main").replaceChildren(...fresh.childNodes);
  }
});
