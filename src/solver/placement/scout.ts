import type { Backend } from '../../backends/backend.js';
import { BackendError } from '../../errors.js';
import type { Placement } from '../options.js';
import { findHardware, type Placed } from '../placement.js';
import { gpuMs, type Outlook } from './forecast.js';
import { measureDelays, measureRates, type Delays, type Rates } from './speeds.js';

/** Opening and measuring a GPU takes some tenths of a second, so it is done only when this much work remains. */
const WORTH_A_LOOK_MS = 1000;
/** Measuring the rates takes about this many round trips more. */
const RATE_WAITS = 4;
/** A forecast is rough, so a move must promise to save this share of the time. */
const LEAST_SAVING = 0.2;

/** What was measured of each adapter. It holds for the life of the process. */
const measured = new Map<string, { delays: Delays; rates?: Rates }>();

const seconds = (ms: number): string => `${Number((ms / 1000).toPrecision(2))} s`;

/** Finds out, for one engine under `auto`, whether a GPU would finish sooner than the CPU. */
export class Scout {
  /** Why the work has stayed on the CPU, once there was enough of it to ask. */
  verdict?: string;
  private finding?: Promise<void>;
  private gpu?: Backend;
  private mostMs = 0;

  constructor(private readonly placement: Placement) {}

  /** Whether to break off the work and `judge`. A GPU is looked for meanwhile, so having none disturbs nothing. */
  isPromising(outlook: Outlook): boolean {
    if (outlook.cpuMs >= WORTH_A_LOOK_MS || measured.size > 0) this.finding ??= this.find();
    if (!this.gpu) return false;
    const known = measured.get(this.gpu.adapter);
    if (!known) return outlook.cpuMs >= WORTH_A_LOOK_MS;
    const { delays, rates } = known;
    return this.repays(outlook, gpuMs(outlook, delays, rates) + (rates ? 0 : RATE_WAITS * delays.latencyMs));
  }

  /** Measures what is not known yet, and returns the GPU if the work should move there. */
  async judge(outlook: Outlook, sweeps: number): Promise<Placed | undefined> {
    const backend = this.gpu!;
    try {
      if (!measured.has(backend.adapter))
        measured.set(backend.adapter, { delays: await measureDelays(backend) });
      const known = measured.get(backend.adapter)!;
      if (!this.isPromising(outlook)) return undefined;
      known.rates ??= await measureRates(backend, known.delays);
      const ms = gpuMs(outlook, known.delays, known.rates);
      if (!this.repays(outlook, ms)) return undefined;
      // The move compiles the other kernels.
      known.delays.firstUseMs = 0;
      const times = `about ${seconds(outlook.cpuMs)} on the CPU and ${seconds(ms)} on this GPU`;
      return {
        backend,
        reason: `moved from the CPU after ${Math.ceil(sweeps)} sweeps, when the rest would take ${times}`,
      };
    } catch (error) {
      if (!(error instanceof BackendError)) throw error;
      this.giveUp(`${backend.name} failed (${error.code})`);
      return undefined;
    }
  }

  /** Any hardware GPU, for a model that the CPU cannot hold. */
  async lastResort(): Promise<Backend | undefined> {
    await (this.finding ??= this.find());
    return this.gpu;
  }

  /** After a failure. With `looksAgain`, a lost device may be replaced. */
  giveUp(verdict: string, looksAgain = false): void {
    this.gpu?.close();
    this.gpu = undefined;
    this.verdict = verdict;
    if (looksAgain) this.finding = undefined;
  }

  close(): void {
    void this.finding?.then(() => this.gpu?.close());
  }

  private async find(): Promise<void> {
    // Nobody waits for this, and no fault of a GPU's library may end a solve on the CPU.
    const found = await findHardware(this.placement).catch((error) => `no GPU could be opened (${error})`);
    if (typeof found === 'string') this.verdict = found;
    else this.gpu = found;
  }

  private repays({ cpuMs }: Outlook, ms: number): boolean {
    if (ms <= (1 - LEAST_SAVING) * cpuMs) return true;
    const times = `about ${seconds(cpuMs)} on the CPU, and ${seconds(ms)} or more on ${this.gpu!.adapter}`;
    // The verdict on the most work is the telling one.
    if (cpuMs > this.mostMs)
      [this.mostMs, this.verdict] = [cpuMs, `a GPU would not repay: the rest would take ${times}`];
    return false;
  }
}
