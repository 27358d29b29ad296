import { BackendError } from '../../errors.js';

/** The flags of the WebGPU specification. Node has no globals for them. */
export const USAGE = { mapRead: 1, copySource: 4, copyTarget: 8, uniform: 64, storage: 128 } as const;
export const MAP_READ = 1;
const COMPUTE_STAGE = 4;
/** Every formula brings about ten kernels of its own. This keeps all the others, and those of the latest formulas. */
const MOST_PROGRAMS = 256;

/** A kernel on one device: its pipeline, and the buffers and arguments that its text declares. */
export interface Program {
  readonly layout: GPUBindGroupLayout;
  readonly bindings: readonly { name: string; binding: number }[];
  readonly args: readonly { name: string; type: string }[];
  /** Settles once `pipeline` is there, or never will be. */
  readonly compiled: Promise<void>;
  pipeline?: GPUComputePipeline;
  hasRun?: boolean;
}

const BINDING = /@binding\((\d+)\) var<(uniform|storage, read|storage, read_write)> (\w+)/g;
const BUFFER_LAYOUTS: Record<string, GPUBufferBindingLayout> = {
  uniform: { type: 'uniform' },
  'storage, read': { type: 'read-only-storage' },
  'storage, read_write': { type: 'storage' },
};

function declaredArgs(code: string): Program['args'] {
  const fields = /struct Args \{([^}]*)\}/.exec(code)?.[1] ?? '';
  return [...fields.matchAll(/^ {2}(\w+): ([uif]32),/gm)].map(([, name, type]) => ({ name, type }));
}

/** What all sessions on one device share. */
export class Gpu {
  private static readonly known = new WeakMap<GPUDevice, Gpu>();
  private readonly programs = new Map<string, Program>();
  /** Set once the device is lost. */
  loss?: BackendError;

  private constructor(readonly device: GPUDevice) {
    void device.lost.then(({ message }) => {
      this.loss = new BackendError('device-lost', `The GPU device was lost: ${message || 'no reason given'}`);
    });
  }

  /** One per device, so that `device.lost` gets one listener however many solves run. */
  static of(device: GPUDevice): Gpu {
    if (!Gpu.known.has(device)) Gpu.known.set(device, new Gpu(device));
    return Gpu.known.get(device)!;
  }

  /**
   * Runs `calls` and resolves to the error that they caused, if any. The scopes open and close with no await between,
   * so they catch nothing of another session's, nor of the device's owner.
   */
  watch(calls: () => void): Promise<BackendError | undefined> {
    const filters = ['validation', 'internal', 'out-of-memory'] as const;
    for (const filter of filters) this.device.pushErrorScope(filter);
    let errors;
    try {
      calls();
    } finally {
      // Some implementations reject once the device is lost, which `loss` reports.
      errors = Promise.all(filters.map(() => this.device.popErrorScope().catch(() => null)));
    }
    return errors.then(([memory, internal, validation]) => {
      if (memory) return new BackendError('out-of-memory', `The GPU ran out of memory: ${memory.message}`);
      const error = internal ?? validation;
      return error ? new BackendError('skipped-work', `The GPU refused work: ${error.message}`) : undefined;
    });
  }

  /** The program of this WGSL text. It starts compiling at the first request. */
  program(code: string): Program {
    const program = this.programs.get(code) ?? this.compile(code);
    // A map keeps its order of insertion, so the first entry is the one that has gone unused for longest.
    this.programs.delete(code);
    this.programs.set(code, program);
    if (this.programs.size > MOST_PROGRAMS) this.programs.delete(this.programs.keys().next().value!);
    return program;
  }

  private compile(code: string): Program {
    const { device } = this;
    const declared = [...code.matchAll(BINDING)];
    let layout!: GPUBindGroupLayout;
    let pipeline!: Promise<GPUComputePipeline>;
    const refusal = this.watch(() => {
      layout = device.createBindGroupLayout({
        entries: declared.map(([, binding, access, name]) => ({
          binding: Number(binding),
          visibility: COMPUTE_STAGE,
          buffer: { ...BUFFER_LAYOUTS[access], hasDynamicOffset: name === 'call' },
        })),
      });
      pipeline = device.createComputePipelineAsync({
        layout: device.createPipelineLayout({ bindGroupLayouts: [layout] }),
        compute: { module: device.createShaderModule({ code }), entryPoint: 'main' },
      });
    });
    const compiled = pipeline.then(
      (made) => void (program.pipeline = made),
      async (cause) => {
        this.programs.delete(code);
        const { message } = (await refusal) ?? cause;
        throw new BackendError('unavailable', `This GPU cannot compile a kernel: ${message}`, { cause });
      },
    );
    // The session that asked may be disposed of before it awaits this.
    compiled.catch(() => {});
    const bindings = declared.map(([, binding, , name]) => ({ name, binding: Number(binding) }));
    const program: Program = { layout, bindings, args: declaredArgs(code), compiled };
    return program;
  }
}
