/** The backends that every shared suite runs on. WESSELS_BACKENDS narrows them, as in `WESSELS_BACKENDS=cpu`. */
export const backends = (process.env.WESSELS_BACKENDS ?? 'cpu,webgpu').split(',');
