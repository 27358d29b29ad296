import { assemble } from '../arrays/assemble.js';
import type { Tensor } from '../arrays/tensor.js';
import type { Content } from '../content.js';
import { readWhole, type ByteReader } from '../io/bytes.js';
import { checkExpansion, hasMagic, refusal, type Source } from '../io/source.js';
import { decodeWith, iterate, type Chunks } from '../io/streams.js';
import type { ReadOptions } from '../options.js';
import { COMPRESSED, Elements, MATRIX } from './elements.js';
import { tensorsOf } from './variables.js';

const HEADER_SIZE = 128;
const DAMAGE = 'the MAT-file is damaged or cut short';

/** Reads the variables of one file, each of them whole. */
class MatFile {
  private readonly source: Source;
  private readonly littleEndian: boolean;
  private inflatedSize = 0;

  constructor(source: Source) {
    const { head } = source;
    this.source = source;
    this.littleEndian = hasMagic(head, 'IM', HEADER_SIZE - 2);
    if (!this.littleEndian && !hasMagic(head, 'MI', HEADER_SIZE - 2)) this.fail();
    if (head[HEADER_SIZE - (this.littleEndian ? 3 : 4)] !== 1)
      this.fail(
        "this is a MAT-file of version 7.3, which is HDF5 and cannot be read; save it again with save('model.mat', '-v7')",
      );
  }

  variables(): Promise<Tensor[]> {
    const { name, size: fileSize } = this.source;
    return readWhole(name, this.source.chunks(), async (reader) => {
      const tensors: Tensor[] = [];
      await reader.pass(HEADER_SIZE);
      while (!(await reader.atEnd())) {
        const { type, size } = await this.tag(reader);
        // A size is only a claim, so it is checked before any memory is set aside for it.
        if (fileSize === undefined) checkExpansion(this.source, reader.position + size);
        if (reader.position + size > (fileSize ?? Infinity) || (type !== MATRIX && type !== COMPRESSED))
          this.fail();
        const bytes = type === MATRIX ? await reader.take(size) : await this.inflate(reader, size);
        tensors.push(...tensorsOf(name, new Elements(bytes, this.littleEndian, () => this.fail())));
      }
      return tensors;
    });
  }

  private async tag(reader: ByteReader): Promise<{ type: number; size: number }> {
    const view = new DataView((await reader.take(8)).buffer);
    return { type: view.getUint32(0, this.littleEndian), size: view.getUint32(4, this.littleEndian) };
  }

  private inflate(outer: ByteReader, length: number): Promise<Uint8Array> {
    const { source } = this;
    type Pair = ReadableWritablePair<Uint8Array, Uint8Array>;
    const decode = (stream: ReadableStream<Uint8Array>) =>
      iterate(stream.pipeThrough(new DecompressionStream('deflate') as Pair));
    const chunks: Chunks = decodeWith(outer.stretch(length), decode, (cause) =>
      refusal(source.name, DAMAGE, cause),
    );
    return readWhole(source.name, chunks, async (reader) => {
      const { type, size } = await this.tag(reader);
      if (type !== MATRIX) this.fail();
      checkExpansion(source, (this.inflatedSize += size));
      return reader.take(size);
    });
  }

  private fail(problem = DAMAGE): never {
    throw refusal(this.source.name, problem);
  }
}

export async function read(sources: Source[], options: ReadOptions): Promise<Content> {
  const tensors: Tensor[] = [];
  for (const source of sources) tensors.push(...(await new MatFile(source).variables()));
  return assemble(sources, tensors, options, [
    'States and actions count from 0 here, where MATLAB counts from 1.',
  ]);
}
