// Tests for users to run: of the formats that their app stores, and of a store that they wrote.
export {};
