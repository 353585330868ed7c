import { existsSync, readFileSync } from "node:fs";
import { countries, webhooks } from "./real-data.js";

/** Through JSON, so that strings are flat and objects are shaped as a parser leaves them. */
const workload = (name, value) => ({ name, value: JSON.parse(JSON.stringify(value)) });
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

export const makeSession = (i) => ({
  userId: 48_213 + i,
  csrf: `k3Jd9sLq0ZxV7bNm${i || ""}`.slice(-16),
  locale: "en-CA",
  admin: false,
  seenAt: 1_766_000_000 + i,
  cart: [12, 907, 33],
  flash: null,
  theme: "dark",
});

export const session = workload("session", makeSession(0));

export const makeOrder = (i) => ({
  id: 100_000 + i,
  status: ["open", "paid", "shipped"][i % 3],
  total: 19.99 + i * 1.37,
  gift: i % 7 === 0,
  note: i % 5 ? null : `Leave parcel ${i} with the neighbour`,
  customer: { id: i * 31, name: `Customer ${i}`, email: `customer${i}@example.com` },
  lines: times(1 + (i % 4), (j) => ({ sku: `SKU-${i}-${j}`, quantity: 1 + j, price: 4.5 + j * 2.25 })),
});

export const makePage = (number) => ({
  path: "/fr/collections/été",
  html: times(190, (line) => {
    const i = number + line;
    return `<li id="p${i}"><a href="/produits/${i}">Crème brûlée à l’érable n°${i}</a> 日本語 ${i},99 €</li>\n`;
  }).join(""),
});

export const orders = workload("200 orders", times(200, makeOrder));

export const page = workload("20 KB page", makePage(0));

export const makeProduct = (i) => ({
  id: i,
  title: `Product ${i}`,
  priceCents: 499 + i * 25,
  weight: 0.25 + i / 10,
  available: i % 3 > 0,
  vendor: `Vendor ${i % 12}`,
});

export const products = workload("200 products", times(200, makeProduct));

const files = {
  "lock file": new URL("../package-lock.json", import.meta.url),
  "ISO 3166-2": "/usr/share/iso-codes/json/iso_3166-2.json",
};

/** Real documents: the project's lock file, and Debian's iso-codes where present. */
export const documents = Object.entries(files)
  .filter(([, file]) => existsSync(file))
  .map(([name, file]) => ({ name, value: JSON.parse(readFileSync(file, "utf8")) }));

export const plainWorkloads = [session, orders, page, ...documents];

/** Each real set as a stream of distinct records, as a cache sees it, and as one document. */
export const realWorkloads = Object.entries({ webhooks, countries }).flatMap(([name, read]) => [
  { name: `${name}, each`, records: read() },
  { name: `${name}, as one`, value: read() },
]);

/** A document's rows without end. Those after the first round differ in the fields that tell rows apart. */
const rowsLike = (rows, fields) => (i) => {
  const row = { ...rows[i % rows.length] };
  for (const field of fields) if (field in row) row[field] += Math.floor(i / rows.length) || "";
  return row;
};
const [lockFile, subdivisions] = documents.map(({ value }) => value);
const packages = Object.entries(lockFile.packages).map(([path, fields]) => ({ path, ...fields }));

/** Each workload as a function from an index to a row, for payloads of any size. */
export const rowMakers = {
  sessions: makeSession,
  orders: makeOrder,
  pages: makePage,
  products: makeProduct,
  packages: rowsLike(packages, ["path", "integrity"]),
  ...(subdivisions && { subdivisions: rowsLike(subdivisions["3166-2"], ["code", "name"]) }),
};
