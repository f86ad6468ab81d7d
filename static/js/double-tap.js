// A double tap is one tap. Main buttons stand in the same place on every page, so a second tap
// would press the next page's. For a moment, the spot that was pressed takes no other tap.
// This is not a module, because it must run before the page can be touched.

{
  const MOMENT_MS = 800;
  const REACH_PX = 70;
  const PRESSED = "button[data-once], form button:not([type=button]), a[href]:not([href^='#'])";

  const cover = (x, y, at) => {
    const left = at + MOMENT_MS - Date.now();
    if (!(left > 0 && left <= MOMENT_MS)) return;
    const shield = document.createElement("div");
    shield.className = "tap-shield";
    shield.style.cssText = `position: fixed; z-index: 100; touch-action: manipulation; user-select: none;
      left: ${x - REACH_PX}px; top: ${y - REACH_PX}px; width: ${2 * REACH_PX}px; height: ${2 * REACH_PX}px`;
    // The focus stays where the page put it.
    shield.onmousedown = (event) => event.preventDefault();
    document.documentElement.append(shield);
    setTimeout(() => shield.remove(), left);
  };

  const last = document.cookie.match(/(?:^|; )tap=(\d+)_(\d+)_(\d+)/);
  if (last) cover(...last.slice(1).map(Number));

  addEventListener("click", ({ target, detail, clientX, clientY }) => {
    if (!detail || !target.closest?.(PRESSED)) return;
    const tap = [clientX, clientY, Date.now()].map(Math.round);
    document.cookie = `tap=${tap.join("_")}; path=/; samesite=strict; max-age=60`;
    cover(...tap);
  }, { capture: true });
}
