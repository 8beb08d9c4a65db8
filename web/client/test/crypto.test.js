// The hash and the two checks of a signature, against Node's and the library's.
import assert from "node:assert/strict";
import { createHash, createPrivateKey, createPublicKey, sign } from "node:crypto";
import test from "node:test";
import { Point } from "@noble/ed25519";
import { fromBase64 } from "../dist/bytes.js";
import { checkInScript } from "../dist/ed25519.js";
import { Sha256, sha256 } from "../dist/sha256.js";
import { webCryptoOr } from "../dist/signature.js";

const seeded = (size, seed) => createHash("shake128", { outputLength: size }).update(`${seed}`).digest();
const reference = (bytes) => createHash("sha256").update(bytes).digest();
const littleEndian = (n) => Buffer.from(n.toString(16).padStart(64, "0"), "hex").reverse();

test("SHA-256 is Node's, at every length and however a message is divided", () => {
  const bytes = seeded(70_000, 0);
  const hasher = new Sha256();
  const out = Buffer.alloc(40);
  for (let size = 0; size <= 300; size++) {
    for (const cut of [0, 1, 55, 63, 64, 65, 130].filter((at) => at < size)) {
      hasher.update(bytes, 7, 7 + cut);
      hasher.byte(bytes[7 + cut]);
      hasher.update(bytes, 8 + cut, 7 + size);
      hasher.finish(out, 8);
      assert.deepEqual(out.subarray(8), reference(bytes.subarray(7, 7 + size)));
    }
  }
  for (const message of [bytes, bytes.subarray(0, 0)])
    assert.deepEqual(Buffer.from(sha256(message)), reference(message));
});

test("base64 has one spelling", () => {
  const marks = [..."AQg/=é-"];
  const groups = marks.flatMap((a) => marks.flatMap((b) => marks.flatMap((c) => marks.map((d) => a + b + c + d))));
  for (const text of ["", "A", "AAA", ...groups.flatMap((group) => [group, `${group}QQ==`, `QUJD${group}`])]) {
    const bytes = Buffer.from(text, "base64");
    const want = bytes.toString("base64") === text ? new Uint8Array(bytes) : undefined;
    assert.deepEqual(fromBase64(text), want, text);
  }
});

const checks = { script: checkInScript, WebCrypto: webCryptoOr(() => assert.fail("WebCrypto was not used")) };
const pkcs8 = Buffer.from("302e020100300506032b657004220420", "hex");

for (const [name, check] of Object.entries(checks)) {
  test(`${name} takes a signature, and none that is changed`, async () => {
    for (let seed = 0; seed < 4; seed++) {
      const secret = createPrivateKey({ key: Buffer.concat([pkcs8, seeded(32, seed)]), format: "der", type: "pkcs8" });
      const key = Buffer.from(createPublicKey(secret).export({ format: "jwk" }).x, "base64url");
      const message = seeded(1 + 70 * seed, "message");
      const signature = sign(null, message, secret);
      assert.equal(await check(message, signature, key), true);
      for (const [bytes, at] of [
        [message, 0],
        [signature, seed],
        [signature, 32 + seed],
        [key, seed],
      ]) {
        bytes[at] ^= 1;
        assert.equal(await check(message, signature, key), false);
        bytes[at] ^= 1;
      }
      const s = BigInt(`0x${Buffer.from(signature.subarray(32)).reverse().toString("hex")}`);
      const unreduced = Buffer.concat([signature.subarray(0, 32), littleEndian(s + Point.CURVE().n)]);
      assert.equal(await check(message, unreduced, key), false);
    }
  });

  test(`${name} refuses the keys for which anyone can sign`, async () => {
    const { n, p } = Point.CURVE();
    // The base point's order times a point of the full group is a point of order 8.
    const full = Point.fromBytes(littleEndian(3n));
    const small = full.multiplyUnsafe(n - 1n).add(full);
    assert.ok(small.isSmallOrder() && !small.double().double().is0());
    const keys = Array.from({ length: 8 }, (_, i) => small.multiplyUnsafe(BigInt(i)).toBytes());
    // With R = 0 and S = 0, the equation holds for one message in eight, or more.
    const signature = Buffer.concat([littleEndian(1n), littleEndian(0n)]);
    for (const key of [...keys, littleEndian(p), littleEndian(p + 1n)]) {
      for (let i = 0; i < 24; i++) assert.equal(await check(Uint8Array.of(i), signature, key), false);
    }
  });
}

test("where WebCrypto lacks Ed25519, the fallback decides", async (t) => {
  t.mock.method(crypto.subtle, "importKey", () => Promise.reject(new DOMException("", "NotSupportedError")));
  for (const verdict of [true, false]) {
    assert.equal(await webCryptoOr(() => verdict)(seeded(1, 0), seeded(64, 0), Point.BASE.toBytes()), verdict);
  }
});
