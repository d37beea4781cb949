// A tap on a figure, or Enter or Space, shows it over the whole window.
(function () {
  const dialog = document.createElement("dialog");
  const close = document.createElement("button");
  const frame = document.createElement("div");
  const large = document.createElement("img");
  dialog.className = "enlarged";
  dialog.ariaLabel = "Enlarged figure";
  close.textContent = "Close";
  // It takes the focus, so that the arrow keys scroll it.
  frame.tabIndex = 0;
  frame.autofocus = true;
  frame.append(large);
  dialog.append(close, frame);
  dialog.addEventListener("click", () => dialog.close());
  // Sphinx would take Escape for itself, and the dialog would stay open.
  dialog.addEventListener("keydown", (event) => event.stopPropagation());
  document.body.append(dialog);

  /**
   * @param {HTMLImageElement} picture
   * @param {number} across The share of the width that is left of the point to show.
   */
  function enlarge(picture, across) {
    large.src = picture.src;
    large.alt = picture.alt;
    large.style.setProperty("--aspect", String(picture.naturalWidth / picture.naturalHeight));
    dialog.showModal();
    frame.scrollTo(across * frame.scrollWidth - frame.clientWidth / 2, 0);
  }

  for (const picture of document.querySelectorAll(":is(.plot, .explorer) img")) {
    if (!(picture instanceof HTMLImageElement)) continue;
    picture.tabIndex = 0;
    picture.setAttribute("role", "button");
    picture.setAttribute("aria-haspopup", "dialog");
    picture.title = "Enlarge";
    picture.addEventListener("click", (event) => enlarge(picture, event.offsetX / picture.width));
    picture.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      enlarge(picture, 0);
    });
  }
})();
