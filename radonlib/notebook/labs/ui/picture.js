// Reading a reader's picture, and saving an array. Nothing is sent anywhere.

import { SIDE, blank, norm } from "../engine/grid.js";
import { make } from "./dom.js";
/** @import {Values} from "../engine/grid.js" */

const MOST_MEGABYTES = 20;
const MOST_MEGAPIXELS = 50;
// Ink with less than this brightness counts as black. Chosen by hand.
const DARK = 0.1;

/** Draw a picture as large as the grid allows, and return its pixels. @param {File} file @param {HTMLImageElement} picture */
async function shrink(file, picture) {
  // An SVG need not state its size.
  const sides = [picture.naturalWidth || SIDE, picture.naturalHeight || SIDE];
  const [width, height] = sides.map((side) =>
    Math.max(Math.round((SIDE * side) / Math.max(...sides)), 1),
  );
  const source =
    file.type === "image/svg+xml"
      ? picture
      : await createImageBitmap(file, {
          resizeWidth: width,
          resizeHeight: height,
          resizeQuality: "high",
        });
  const canvas = make("canvas", { width, height });
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.drawImage(source, 0, 0, width, height);
  return context.getImageData(0, 0, width, height);
}

/** The density is the brightness, but for black ink on a clear ground it is the ink's opacity. @param {ImageData} pixels */
function densities({ data, width, height }) {
  const opacity = Float32Array.from({ length: width * height }, (_, k) => data[4 * k + 3] / 255);
  const brightness = opacity.map(
    (share, k) =>
      (share * (0.2126 * data[4 * k] + 0.7152 * data[4 * k + 1] + 0.0722 * data[4 * k + 2])) / 255,
  );
  const isInk = opacity.includes(0) && norm(brightness) < DARK * norm(opacity);
  const [image, values] = [blank(), isInk ? opacity : brightness];
  const corner = ((SIDE - height) >> 1) * SIDE + ((SIDE - width) >> 1);
  for (let row = 0; row < height; row++) {
    image.set(values.subarray(row * width, (row + 1) * width), corner + row * SIDE);
  }
  return image;
}

/** Return a picture as densities from 0 to 1, fitted into the grid. @param {File} file */
export async function readPicture(file) {
  if (file.size > MOST_MEGABYTES * 1e6) {
    throw new Error(
      `${file.name} has ${Math.ceil(file.size / 1e6)} MB, and the limit is ${MOST_MEGABYTES} MB.`,
    );
  }
  const refuse = () => {
    throw new Error(
      `${file.name} is not a picture that this browser can read. Try a PNG or a JPEG.`,
    );
  };
  // Loading reads only the size, so a huge picture is refused before it is unpacked.
  const picture = make("img", { src: URL.createObjectURL(file) });
  await new Promise((onload, onerror) => Object.assign(picture, { onload, onerror }))
    .catch(refuse)
    .finally(() => URL.revokeObjectURL(picture.src));
  const { naturalWidth: width, naturalHeight: height } = picture;
  if (width * height > MOST_MEGAPIXELS * 1e6) {
    throw new Error(
      `${file.name} has ${width} × ${height} pixels, and the limit is ${MOST_MEGAPIXELS} million.`,
    );
  }
  const image = densities(await shrink(file, picture).catch(refuse));
  if (!image.some(Boolean)) throw new Error(`${file.name} is all black or all clear.`);
  return image;
}

/** Offer an image as a NumPy file. @param {string} name @param {Values} image */
export function saveArray(name, image) {
  const header =
    `{'descr': '<f4', 'fortran_order': False, 'shape': (${SIDE}, ${SIDE})}`.padEnd(117) + "\n";
  const parts = [
    Uint8Array.of(0x93),
    "NUMPY",
    Uint8Array.of(1, 0, header.length, 0),
    header,
    image.slice(),
  ];
  const link = make("a", { href: URL.createObjectURL(new Blob(parts)), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
