// The tour: npm start, or npm start -- FILE to try the first part on your own JSON or YAML.
await import("./cache.js");
if (!process.exitCode) await import("./versions.js");

export {};
