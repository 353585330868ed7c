// What a bundle for browsers gets for packrail/stores. The other stores need Node's modules.
export { MemoryStore } from "./memory-store.js";
