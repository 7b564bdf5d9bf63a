// What passes between the page, its worker and the Rust code (src/job.rs and src/view.rs).

/** Where an entry's bytes come from. Those of a picture that has been read are its codes' text. */
type EntryOrigin =
  | { origin: "file" | "typed" }
  | { origin: "picture"; codes: number; unopened: boolean };

type Job =
  | { job: "assess"; set: string | null; entries: ({ name: string; len: number } & EntryOrigin)[] }
  | { job: "scan"; pass: number };

/** A job and the files that it reads. A scan has one file, the picture. */
interface Order {
  job: Job;
  files: Blob[];
}

type Tone = "plain" | "good" | "warn" | "bad";

interface Note {
  tone: Tone;
  text: string;
  /** Lines of typed text, each cut into runs of which every second one is marked. */
  excerpts: string[][];
}

interface EntryView {
  name: string;
  notes: Note[];
  /** Where the file holds pictures that are still to be read: a start and an end for each. */
  pictures: [number, number][];
}

interface Choice {
  /** Its fingerprint. */
  id: string;
  summary: string;
  chosen: boolean;
}

interface Offer {
  name: string;
  len: number;
  /** For `TextDecoder`, if the secret is a text that can be shown. */
  encoding: string | null;
}

interface View {
  tone: Tone;
  headline: string;
  advice: string[];
  slots: { label: string; filled: boolean }[];
  set: { fingerprint: string; facts: string } | null;
  choices: Choice[];
  entries: EntryView[];
  secret: Offer | null;
}

type Message =
  | { kind: "view"; view: View; secret?: Blob }
  | { kind: "progress"; fraction: number }
  /** A scan starts this pass. */
  | { kind: "pass"; pass: number; of: number }
  | { kind: "code"; text: string }
  | { kind: "end"; ending: Ending };

/** `unopened`: the browser cannot decode the picture. `stopped`: the page gave the job up. */
type Ending = "done" | "unopened" | "failed" | "stopped";
