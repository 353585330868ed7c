const PAGE_BITS = 12;
const PAGE_SIZE = 1 << PAGE_BITS;

/** A list of whole numbers at four bytes each. It grows by pages, since an array leaves its outgrown copies behind. */
export class IntegerList {
  length = 0;
  /** The first starts small enough to live on the heap, which is several times as quick to allocate. */
  private readonly pages: (Uint32Array | Float64Array)[] = [new Uint32Array(16)];

  get(index: number): number {
    return this.pages[index >>> PAGE_BITS][index & (PAGE_SIZE - 1)];
  }

  set(index: number, value: number): void {
    const { pages } = this;
    const page = index >>> PAGE_BITS;
    if (value > 0xffff_ffff && pages[page] instanceof Uint32Array) pages[page] = Float64Array.from(pages[page]);
    pages[page][index & (PAGE_SIZE - 1)] = value;
  }

  push(value: number): void {
    const { pages, length } = this;
    if (length >= PAGE_SIZE) {
      if (length % PAGE_SIZE === 0) pages.push(new Uint32Array(PAGE_SIZE));
    } else if (length === pages[0].length) {
      const [full] = pages;
      pages[0] = new (full instanceof Uint32Array ? Uint32Array : Float64Array)(length * 16);
      pages[0].set(full);
    }
    this.set(this.length++, value);
  }
}
