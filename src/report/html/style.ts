export const FONT = 'Helvetica, Arial, sans-serif';

// A backslash continues a rule on the next line.
export const STYLE = `
body { margin: 0 auto; padding: 32px 24px; max-width: 920px; \
font: 15px/1.5 ${FONT}; color: #1c2430; background: #fff; }
h1 { margin: 0; font-size: 28px; }
h2 { margin: 32px 0 8px; padding-bottom: 4px; font-size: 19px; \
border-bottom: 1px solid #d5dae1; break-after: avoid; }
p, li, td { overflow-wrap: break-word; }
li { margin: 4px 0; }
.subject { margin: 4px 0 16px; color: #4d5868; }
.answer { margin: 16px 0; font-size: 19px; line-height: 1.4; font-weight: 600; }
blockquote { margin: 12px 0; padding: 12px 16px; border-radius: 6px; background: #f1f4f8; \
overflow-wrap: break-word; break-inside: avoid; }
.caveat { padding: 8px 14px; border-left: 4px solid #e69f00; background: #fdf6e5; }
.figures { display: flex; flex-wrap: wrap; gap: 10px; margin: 16px 0; }
.figures div { flex: 1 1 auto; padding: 10px 12px; border: 1px solid #d5dae1; border-radius: 6px; }
dt { font-size: 13px; color: #4d5868; }
dd { margin: 0; font-size: 21px; font-weight: 600; white-space: nowrap; }
.charts { display: flex; flex-wrap: wrap; gap: 0 20px; }
figure { flex: 1 1 300px; min-width: 0; margin: 12px 0; break-inside: avoid; }
figure.wide { flex-basis: 100%; }
figcaption { font-size: 14px; font-weight: 600; }
svg { display: block; width: 100%; height: auto; }
.table { overflow-x: auto; margin: 12px 0; }
table { width: 100%; border-collapse: collapse; font-size: 13px; \
font-variant-numeric: tabular-nums; }
th, td { padding: 4px 8px; text-align: right; border-bottom: 1px solid #e6e9ee; }
td { white-space: nowrap; }
th { vertical-align: bottom; border-bottom-color: #8a94a3; }
.words { text-align: left; white-space: normal; }
td + .words, th + .words { padding-left: 24px; }
tr { break-inside: avoid; }
footer { margin-top: 32px; font-size: 12px; color: #4d5868; }
@page { margin: 16mm; }
@media print {
  body { padding: 0; font-size: 10pt; print-color-adjust: exact; }
  .figures div { padding: 6px 8px; }
  dt { font-size: 8pt; }
  dd { font-size: 12pt; }
  table { font-size: 8pt; }
  th, td { padding: 2px 4px; }
  .table { overflow: visible; }
}
`;
