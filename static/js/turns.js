// Blanks a page that was drawn before the tablet last changed hands.

const LEAVING_MS = 3000;

const dialog = document.getElementById("other-turn");
const main = document.querySelector("main");
const tabs = new BroadcastChannel("turn");
const isMyTurn = () => (document.cookie.match(/(?:^|; )tablet_turn=([^;]*)/)?.[1] ?? "") === dialog.dataset.turn;
let blanked = false;

function check() {
  if (isMyTurn()) {
    if (!blanked) return;
    // A customer's page that outlived its sign-in has its turn again.
    if (!main.children.length) return location.reload();
    blanked = document.querySelector(".masthead").hidden = false;
    main.hidden = document.getElementById("idle").classList.contains("opaque");
    return dialog.close();
  }
  blanked = main.hidden = document.querySelector(".masthead").hidden = true;
  document.title = "でんき受付";
  // What has yet to reach the server is only hidden, so that it still can.
  if (!("unsaved" in document.body.dataset)) main.replaceChildren();
  if (!dialog.open) dialog.showModal();
}

// The page that changes the turn is on its way out, and need not flash.
let sentAt = -Infinity;
addEventListener("submit", () => (sentAt = performance.now()));

tabs.onmessage = check;
tabs.postMessage(null);
document.addEventListener("visibilitychange", check);
setInterval(() => performance.now() - sentAt < LEAVING_MS || check(), 1000);
dialog.addEventListener("cancel", (event) => event.preventDefault());
