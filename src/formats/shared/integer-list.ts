const PAGE_BITS = 12;
const PAGE_SIZE = 1 << PAGE_BITS;

/** A list of whole numbers at four bytes each. It grows by pages, since an array leaves its outgrown copies behind. */
export class IntegerList {
  length = 0;
  /** An array is several times as quick to make as a page, and most lists end within it. */
  private readonly first: number[] = [];
  private readonly pages: (Uint32Array | Float64Array)[] = [];

  get(index: number): number {
    return index < PAGE_SIZE ? this.first[index] : this.pages[(index >>> PAGE_BITS) - 1][index & (PAGE_SIZE - 1)];
  }

  set(index: number, value: number): void {
    if (index < PAGE_SIZE) {
      this.first[index] = value;
      return;
    }
    const { pages } = this;
    const page = (index >>> PAGE_BITS) - 1;
    if (page === pages.length) pages.push(new Uint32Array(PAGE_SIZE));
    if (value > 0xffff_ffff && pages[page] instanceof Uint32Array) pages[page] = Float64Array.from(pages[page]);
    pages[page][index & (PAGE_SIZE - 1)] = value;
  }

  push(value: number): void {
    this.set(this.length++, value);
  }
}
