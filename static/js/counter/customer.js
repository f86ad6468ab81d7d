// The customer's pages: larger text, and the question before declining.

const larger = document.getElementById("larger-text");

function setLarger(on) {
  document.documentElement.classList.toggle("larger", on);
  larger.ariaPressed = String(on);
  larger.textContent = on ? "文字を元の大きさにする" : "文字を大きくする";
  // It lasts for this customer's pages alone, and says nothing about them.
  const path = location.pathname.replace(/(\/consent\/).*/, "$1");
  document.cookie = `larger=1; path=${path}; samesite=strict; max-age=${on ? 3600 : 0}`;
}

larger.addEventListener("click", () => setLarger(larger.ariaPressed !== "true"));
if (document.cookie.includes("larger=1")) setLarger(true);

document.addEventListener("click", ({ target }) => {
  if (target.dataset.opens) document.getElementById(target.dataset.opens).showModal();
  if ("closes" in target.dataset) target.closest("dialog").close();
});

// Other tabs may still be showing other customers. Reloaded, they are confined like this one.
new BroadcastChannel("tablet").postMessage("handed-over");
