#pragma once

#include <string_view>

namespace furlough::report {

/// The style sheet of a page: one column on a phone, and an index at the side on a wide screen.
inline constexpr std::string_view page_style = R"css(
:root { color-scheme: light dark; --ink: #1f2933; --quiet: #5d6874; --paper: #fff; --desk: #f4f6f8; --rule: #dde2e7;
  --link: #0b63a5; --good: #17713f; --notable: #8a3ba8; --doubtful: #8f5b00; --bad: #c62828; }
@media screen and (prefers-color-scheme: dark) {
  :root { --ink: #e3e8ee; --quiet: #9aa6b2; --paper: #1b222a; --desk: #12171d; --rule: #333e4a;
    --link: #7cbcf0; --good: #62cf91; --notable: #d5a1ea; --doubtful: #ebb955; --bad: #ff8a80; }
}
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 92rem; padding: 0 1.25rem 2rem; background: var(--desk); color: var(--ink);
  font: 15px/1.5 system-ui, "Segoe UI", Helvetica, Arial, sans-serif; overflow-wrap: anywhere; }
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
h1 { font-size: 1.5rem; line-height: 1.25; margin: 1.5rem 0 1rem; }
h2 { font-size: 1.15rem; line-height: 1.3; margin: 0 0 .5rem; }
h2 small { display: block; margin-top: .15rem; font: .8rem ui-monospace, Menlo, Consolas, monospace; color: var(--quiet); }
h2.group { font-size: 1.3rem; margin: 2rem 0 .75rem; }
p { margin: .25rem 0; }
main { min-width: 0; }
section { margin-bottom: 1rem; padding: 1.1rem 1.25rem; background: var(--paper); border: 1px solid var(--rule);
  border-radius: 8px; scroll-margin-top: 1rem; }
section.is-bad { border-left: 4px solid var(--bad); }
section.is-doubtful { border-left: 4px solid var(--doubtful); }
section.lead.is-good { border-left: 4px solid var(--good); }
section.lead > p:first-child { font-size: 1.15rem; font-weight: 600; }
.quiet { color: var(--quiet); } .good { color: var(--good); } .notable { color: var(--notable); }
.doubtful { color: var(--doubtful); } .bad { color: var(--bad); font-weight: 600; }
.scroll { overflow: auto; margin: .75rem 0; }
details .scroll { max-height: 80vh; }
table { border-collapse: collapse; font-size: .875rem; font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: .25rem 1rem .25rem 0; text-align: left; vertical-align: top; white-space: nowrap; }
th { position: sticky; top: 0; background: var(--paper); box-shadow: 0 1px var(--quiet); font-weight: 600; }
tr + tr td { border-top: 1px solid var(--rule); }
td.prose { white-space: normal; min-width: 10rem; }
.caption { margin-top: 1rem; font-weight: 600; }
details { margin: .5rem 0; }
summary { cursor: pointer; color: var(--link); }
pre { margin: .5rem 0; padding: .75rem; overflow-x: auto; background: var(--desk); border-radius: 6px;
  font: .8rem/1.45 ui-monospace, Menlo, Consolas, monospace; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 25rem), 1fr)); gap: .75rem;
  align-items: start; margin: 1rem 0; }
figure { margin: 0; break-inside: avoid; }
figure svg { display: block; max-width: 100%; height: auto; border: 1px solid var(--rule); border-radius: 6px; }
nav { margin-bottom: 1rem; max-height: 40vh; overflow-y: auto; font-size: .875rem; }
nav ul { list-style: none; margin: .25rem 0; padding-left: .9rem; }
nav li { padding: .1rem 0; }
nav summary { color: inherit; font-weight: 600; }
@media (min-width: 64rem) {
  .with-index { display: grid; grid-template-columns: 14rem 1fr; gap: 1.25rem; align-items: start; }
  nav { position: sticky; top: 0; max-height: 100vh; padding-top: .5rem; }
}
@media (max-width: 40rem) { body { padding: 0 .5rem 1rem; } section { padding: .75rem; } }
@media print { body { background: none; } nav { display: none; } .with-index { display: block; } details .scroll { max-height: none; } }
)css";

}  // namespace furlough::report
