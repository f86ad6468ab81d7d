// The page around a PDF or a photograph. The PDF itself is printed, so that type keeps its size.

document.querySelector("[data-close]").addEventListener("click", (event) => {
  if (history.length > 1) {
    event.preventDefault();
    history.back();
  } else {
    close();
  }
});

function printInFrame(url) {
  document.querySelector("iframe")?.remove();
  const frame = Object.assign(document.createElement("iframe"), { src: url, title: "印刷用", className: "visually-hidden" });
  frame.onload = () => frame.contentWindow.print();
  document.querySelector("main").append(frame);
}

const button = document.querySelector("[data-print]");
if (button) {
  const bytes = Uint8Array.from(atob(button.dataset.pdf), (character) => character.charCodeAt(0));
  const sheet = { files: [new File([bytes], "denki.pdf", { type: "application/pdf" })] };
  // An iPad calls itself a Mac. It and Android print a PDF from the share sheet, not from a frame.
  const isTablet = navigator.maxTouchPoints > 0 && !navigator.userAgent.includes("Windows");
  const shares = isTablet && navigator.canShare?.(sheet);
  document.querySelector("[data-share-help]").hidden = !shares;
  button.addEventListener("click", async () => {
    try {
      if (shares) return await navigator.share(sheet);
    } catch (error) {
      if (["AbortError", "InvalidStateError"].includes(error.name)) return;
    }
    printInFrame(button.dataset.print);
  });
}
