// What a report says, apart from how any format shows it. Every string is plain text, which each
// writer escapes.

/** Of the JSON. Within a version, keys may be added, but not renamed, removed or redefined. */
export const REPORT_FORMAT_VERSION = 1;

/** Sets the findings apart from an answer that comes before them. */
export const FINDINGS_TITLE = 'Other findings';

export interface Table {
  headings: string[];
  rows: string[][];
  /** The columns that hold words. The others hold quantities, and are aligned right. */
  wordColumns: number[];
}

export interface Axis {
  name: string;
  unit: 'count' | 'seconds';
  logarithmic?: boolean;
}

export interface LineChart {
  kind: 'lines';
  title: string;
  x: Axis;
  y: Axis;
  /** Whether a value holds until the next point. */
  stepped?: boolean;
  series: { name: string; points: [x: number, y: number][]; dashed?: boolean }[];
  /** One point to draw attention to. */
  highlight?: { name: string; point: [x: number, y: number] };
  guides?: { axis: 'x' | 'y'; value: number; label: string }[];
}

/** A horizontal bar for each category, with the series stacked in it. */
export interface BarChart {
  kind: 'bars';
  title: string;
  unit: 'seconds' | 'share';
  categories: string[];
  series: { name: string; values: number[] }[];
}

/** A row is one unit high, so a span from 2 to 2.5 fills the upper half of the third row. */
export type Span = [startSeconds: number, endSeconds: number, top: number, bottom: number];

export interface Timeline {
  kind: 'timeline';
  title: string;
  rows: string[];
  /** `colour` counts from 0, as the series of other charts do. */
  series: { name: string; spans: Span[]; colour: number }[];
}

export type Chart = LineChart | BarChart | Timeline;

export interface Section {
  title: string;
  paragraphs?: string[];
  charts?: Chart[];
  table?: Table;
  points?: string[];
  /** Left out of the terminal's summary. */
  detail?: boolean;
}

/** What a tool found, as part of a run's report. */
export interface ToolResults {
  sections: Section[];
  /** Keys for the JSON. */
  data: object;
}

export interface Report {
  title: string;
  subject: string;
  /** The answer to the reader's question, in a sentence or two. It is shown first. */
  answer?: string;
  /** How far the figures can be trusted. It is shown before them. */
  caveat: string;
  figures: { label: string; value: string }[];
  /** A paragraph for the reader to copy. It is shown after the figures. */
  quotation?: { title: string; text: string };
  findings: string[];
  sections: Section[];
  /** The one rectangular table that the CSV holds. */
  dataset: { columns: string[]; rows: (string | number | boolean | null)[][] };
  /** What the JSON holds. */
  data: object;
}
