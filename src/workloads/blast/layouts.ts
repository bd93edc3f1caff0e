import type { Layout } from '../../merge/reports/layout.js';
import { jsonLayout, xml2Layout, xmlLayout } from '../../merge/reports/structured-layouts.js';
import { anchoredLayout, pairwiseLayout } from '../../merge/reports/text-layouts.js';
import type { Settings } from './settings.js';

/** The layout of what tasks write, for the formats whose hits go into a report. */
export function layoutOf({ format, segments }: Settings): Layout {
  if (format <= 4) return (format === 0 ? pairwiseLayout : anchoredLayout)({ split: segments.length > 1 });
  return format === 5 ? xmlLayout : format === 13 || format === 15 ? jsonLayout : xml2Layout;
}
