// SHA-256 (FIPS 180-4) for the thousands of short nodes of a proof. Unlike a library's, it reads ranges of buffers
// and writes into one, so hashing a node allocates nothing. WebCrypto would cost a promise for each.

const blockSize = 64;

const primes: number[] = [];
for (let n = 2; primes.length < 64; n++) {
  if (primes.every((prime) => n % prime !== 0)) primes.push(n);
}

/** The first 32 bits after the point of a root of a prime. Integers keep that the same in every engine. */
function rootBits(prime: number, degree: bigint): number {
  const scaled = BigInt(prime) << (32n * degree);
  let root = 0n;
  for (let bit = 1n << 35n; bit > 0n; bit >>= 1n) {
    if ((root + bit) ** degree <= scaled) root += bit;
  }
  return Number(root);
}

const initial = Int32Array.from(primes.slice(0, 8), (prime) => rootBits(prime, 2n));
const constants = Int32Array.from(primes, (prime) => rootBits(prime, 3n));
const schedule = new Int32Array(64);

/** Mixes the block at an offset into the state. Rotations are written out, since calls are slow until they are compiled. */
function compress(state: Int32Array, bytes: Uint8Array, at: number): void {
  const w = schedule;
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  let e = state[4];
  let f = state[5];
  let g = state[6];
  let h = state[7];
  for (let i = 0; i < 64; i++) {
    let word: number;
    if (i < 16) {
      word = (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
      at += 4;
    } else {
      const x = w[i - 15];
      const y = w[i - 2];
      const sigma0 = ((x >>> 7) | (x << 25)) ^ ((x >>> 18) | (x << 14)) ^ (x >>> 3);
      const sigma1 = ((y >>> 17) | (y << 15)) ^ ((y >>> 19) | (y << 13)) ^ (y >>> 10);
      word = (w[i - 16] + sigma0 + w[i - 7] + sigma1) | 0;
    }
    w[i] = word;
    const sum0 = ((a >>> 2) | (a << 30)) ^ ((a >>> 13) | (a << 19)) ^ ((a >>> 22) | (a << 10));
    const sum1 = ((e >>> 6) | (e << 26)) ^ ((e >>> 11) | (e << 21)) ^ ((e >>> 25) | (e << 7));
    const choice = g ^ (e & (f ^ g));
    const majority = (a & b) | (c & (a | b));
    const t = (h + sum1 + choice + constants[i] + word) | 0;
    h = g;
    g = f;
    f = e;
    e = (d + t) | 0;
    d = c;
    c = b;
    b = a;
    a = (t + sum0 + majority) | 0;
  }
  state[0] += a;
  state[1] += b;
  state[2] += c;
  state[3] += d;
  state[4] += e;
  state[5] += f;
  state[6] += g;
  state[7] += h;
}

/** Hashes one message after another. */
export class Sha256 {
  readonly #state = initial.slice();
  readonly #block = new Uint8Array(blockSize);
  /** The bytes that wait in the block. */
  #held = 0;
  #blocks = 0;

  byte(value: number): void {
    this.#block[this.#held] = value;
    this.#held++;
    if (this.#held === blockSize) this.#compress(this.#block, 0);
  }

  update(bytes: Uint8Array, start: number, end: number): void {
    const block = this.#block;
    for (let at = start; at < end; ) {
      const held = this.#held;
      const size = Math.min(blockSize - held, end - at);
      if (size === blockSize) {
        this.#compress(bytes, at);
      } else {
        for (let i = 0; i < size; i++) block[held + i] = bytes[at + i];
        this.#held = held + size;
        if (this.#held === blockSize) this.#compress(block, 0);
      }
      at += size;
    }
  }

  /** Writes the 32 bytes of the hash at an offset, and begins a new message. */
  finish(into: Uint8Array, at: number): void {
    const block = this.#block;
    const state = this.#state;
    const bits = 8 * (blockSize * this.#blocks + this.#held);
    this.byte(0x80);
    for (let i = this.#held; i < blockSize; i++) block[i] = 0;
    if (this.#held > blockSize - 8) {
      compress(state, block, 0);
      block.fill(0);
    }
    putWord(block, blockSize - 8, Math.floor(bits / 2 ** 32));
    putWord(block, blockSize - 4, bits);
    compress(state, block, 0);
    for (let i = 0; i < 8; i++) {
      putWord(into, at + 4 * i, state[i]);
      state[i] = initial[i];
    }
    this.#held = 0;
    this.#blocks = 0;
  }

  #compress(bytes: Uint8Array, at: number): void {
    compress(this.#state, bytes, at);
    this.#held = 0;
    this.#blocks++;
  }
}

function putWord(into: Uint8Array, at: number, word: number): void {
  into[at] = word >> 24;
  into[at + 1] = word >> 16;
  into[at + 2] = word >> 8;
  into[at + 3] = word;
}

export function sha256(message: Uint8Array): Uint8Array {
  const hasher = new Sha256();
  const hash = new Uint8Array(32);
  hasher.update(message, 0, message.length);
  hasher.finish(hash, 0);
  return hash;
}
