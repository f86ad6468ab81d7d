// The customer's pages: larger text.

const larger = document.getElementById("larger-text");

function setLarger(on) {
  document.documentElement.classList.toggle("larger", on);
  larger.ariaPressed = String(on);
  larger.textContent = on ? "文字を元の大きさにする" : "文字を大きくする";
  // It lasts for this customer's pages alone, and says nothing about them.
  const path = location.pathname.replace(/(\/consent\/).*/, "$1");
  document.cookie = `larger=1; path=${path}; samesite=strict; max-age=${on ? 3600 : 0}`;
}

larger.addEventListener("click", () => {
  setLarger(larger.ariaPressed !== "true");
  dispatchEvent(new Event("text-size"));
});
if (document.cookie.includes("larger=1")) setLarger(true);
