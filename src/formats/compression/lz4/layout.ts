// The numbers that LZ4's frame and block formats fix.

export const MAGIC = 0x184d2204;
/** What `lz4 -l` writes. It has neither a checksum nor an end, so a cut could not be noticed. */
export const LEGACY_MAGIC = 0x184c2102;
/** With any value in the low four bits. */
export const SKIPPABLE_MAGIC = 0x184d2a50;

export const VERSION_1 = 0x40;
export const INDEPENDENT_BLOCKS = 0x20;
export const BLOCK_CHECKSUMS = 0x10;
export const CONTENT_SIZE = 0x08;
export const CONTENT_CHECKSUM = 0x04;
export const DICTIONARY_ID = 0x01;

/** Added to the length of a block that is not compressed. */
export const STORED = 2 ** 31;

/** The codes 4 to 7 stand for 64 KiB to 4 MiB. */
export const blockSizeOf = (code: number): number => 1 << (8 + 2 * code);

export const MIN_MATCH = 4;
/** How far back a match can start, and so how much of a dictionary's end is of use. */
export const MAX_OFFSET = 65_535;
/** No byte of a block stands for more bytes than this. */
export const MAX_EXPANSION = 255;
