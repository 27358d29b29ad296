/** Starts the CPU's threads and compiles its kernels, while a model is being read. */
export async function warmCpu(threads?: number): Promise<void> {
  (await import('../backends/cpu/index.js')).prepareCpu({ threads });
}
