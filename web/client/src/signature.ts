/** Whether 64 bytes are the Ed25519 signature of a message by a key of 32. */
export type CheckSignature = (
  message: Uint8Array,
  signature: Uint8Array,
  key: Uint8Array,
) => boolean | Promise<boolean>;

const prime = 2n ** 255n - 19n;

/** Whether a key is not canonical, or is a point of small order, for which anyone can sign. Some WebCrypto takes those. */
function isWeak(key: Uint8Array): boolean {
  const y = key.reduceRight((n, byte) => 256n * n + BigInt(byte), 0n) % 2n ** 255n;
  // y is 0 or ±1 for the orders 1, 2 and 4. For order 8, x² = -y², which turns the curve's equation into the last factor.
  const product = y * (y ** 2n - 1n) * (121665n * y ** 4n - 243332n * y ** 2n + 121666n);
  return y >= prime || product % prime === 0n;
}

/** Checks with WebCrypto. Pages served over plain HTTP lack that, and older browsers lack its Ed25519. */
export function webCryptoOr(fallback: CheckSignature): CheckSignature {
  return async (message, signature, key) => {
    if (isWeak(key)) return false;
    try {
      const imported = await crypto.subtle.importKey("raw", key.slice(), "Ed25519", false, ["verify"]);
      return await crypto.subtle.verify("Ed25519", imported, signature.slice(), message.slice());
    } catch {
      return fallback(message, signature, key);
    }
  };
}
