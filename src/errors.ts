/** A model, a file or an option is wrong. The message names the cause and the place. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** Why a backend could not do its work. */
export type BackendErrorCode = 'unavailable' | 'too-large' | 'out-of-memory' | 'device-lost' | 'skipped-work';

/** The input is fine, but the backend is missing, too small for it, or failed. */
export class BackendError extends Error {
  override readonly name = 'BackendError';
  /** The kind of failure, for programs. */
  readonly code: BackendErrorCode;

  constructor(code: BackendErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}
