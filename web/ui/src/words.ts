// Numbers and errors, as the page words them.

import { Unavailable } from "@geoauth/client";

/** Returns an error's message as a sentence. */
export function sentence(error: unknown): string {
  let text = error instanceof Error ? error.message : `${error}`;
  if (error instanceof Unavailable) text = text.replace(error.mirror, "the server");
  const end = /[.?]$/.test(text) ? "" : ".";
  return text.charAt(0).toUpperCase() + text.slice(1) + end;
}

export const number = (count: number): string => count.toLocaleString("en");

export const plural = (count: number, noun: string): string => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export const place = ([x, y]: readonly number[]): string => `${x.toFixed(5)}, ${y.toFixed(5)}`;

/** Words a time in RFC 3339 and UTC, to the second, or to the millisecond if that is needed to tell it from another. */
export function moment(time: string, other?: string): string {
  const second = time.slice(0, 19);
  const text = other?.startsWith(second) ? time.slice(0, 23) : second;
  return `${text.replace("T", " ")} UTC`;
}

export function distance(meters: number): string {
  if (meters < 10) return `${+meters.toFixed(1)} m`;
  if (meters < 1000) return `${Math.round(meters)} m`;
  return `${(meters / 1000).toFixed(meters < 100_000 ? 2 : 0)} km`;
}

export function duration(seconds: number): string {
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function size(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1000).toFixed(1)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function age(issued: Date): string {
  const seconds = Math.max(0, (Date.now() - issued.getTime()) / 1000);
  const units = [
    [86400, "d"],
    [3600, "h"],
    [60, "min"],
  ] as const;
  const [length, unit] = units.find(([length]) => seconds >= 2 * length) ?? [1, "s"];
  return `${Math.floor(seconds / length)} ${unit} ago`;
}
