// Save the source that the page carries. A link to a file would only show it, from file://.
(function () {
  const link = document.querySelector("a.btn-download-source-button");
  const source = document.getElementById("page-source");
  if (!(link instanceof HTMLAnchorElement) || !source) return;
  const file = new Blob([JSON.parse(source.textContent)], { type: "application/octet-stream" });

  link.addEventListener("click", (event) => {
    event.preventDefault();
    // The button keeps its address, for those who copy it.
    const saver = document.createElement("a");
    saver.download = link.pathname.split("/").at(-1) ?? "";
    saver.href = URL.createObjectURL(file);
    saver.click();
  });
})();
