// The entry point that Python completes. A page opened from a file may not import other files, so
// the modules come as text, and each import is pointed at a Blob that holds its module.

/**
 * @param {Record<string, string>} sources By path, each after the modules that it imports.
 * @param {import("./ui/lab.js").Options} options
 */
export function link(sources, options) {
  /** @type {Record<string, string>} */
  const blobs = {};
  for (const [path, source] of Object.entries(sources)) {
    const linked = source.replace(/ from "(\.[^"]+)";$/gm, (_, relative) => {
      return ` from "${blobs[new URL(relative, `file:///${path}`).pathname.slice(1)]}";`;
    });
    blobs[path] = URL.createObjectURL(new Blob([linked], { type: "text/javascript" }));
  }
  return {
    /** @param {{el: HTMLElement, model?: object}} view */
    async render({ el, model }) {
      const [{ mount }, { build }] = await Promise.all([
        import(blobs["labs/ui/mount.js"]),
        import(blobs[`labs/${options.name}.js`]),
      ]);
      return mount(el, build, options, model);
    },
  };
}
