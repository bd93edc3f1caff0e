import type { Layout } from '../../../merge/reports/layout.js';
import {
  nestedRoundsLayout,
  textRoundsLayout,
  xmlRoundsLayout,
} from '../../../merge/reports/round-layouts.js';
import { jsonLayout, xml2Layout, xmlLayout } from '../../../merge/reports/structured-layouts.js';
import { anchoredLayout, pairwiseLayout } from '../../../merge/reports/text-layouts.js';
import type { Settings } from './settings.js';

/** Whether a segment may hold only a part of one of the unsplit run's batches. */
export function cutsBatches({ segments, wholeBatches }: Settings): boolean {
  return segments.length > 1 && !wholeBatches;
}

function ordinaryLayout(settings: Settings): Layout {
  const { format } = settings;
  if (format === 0) return pairwiseLayout({ split: cutsBatches(settings) });
  if (format <= 4) return anchoredLayout({ split: cutsBatches(settings) });
  if (format === 5) return xmlLayout;
  if (format === 13 || format === 15) return jsonLayout;
  return xml2Layout;
}

/** The layout of what tasks write, for the formats whose hits go into a report. */
export function layoutOf(settings: Settings): Layout {
  const ordinary = ordinaryLayout(settings);
  if (!settings.hasRounds) return ordinary;
  if (settings.format <= 4) return textRoundsLayout(ordinary);
  return settings.format === 5 ? xmlRoundsLayout : nestedRoundsLayout(ordinary);
}
