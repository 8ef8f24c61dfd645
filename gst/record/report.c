/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/report.h"

#include "record/text.h"

#define LANE_HEIGHT 60
#define LANE_RANGE_DB 60
#define AXIS_STEPS 4

static const char style[] =
    ":root{color-scheme:light dark;--line:#8884;--good:#2e9960;--bad:#d9412e;"
    "--warn:#d68a00;--data:#4583c4}\n"
    "body{font:15px/1.45 system-ui,sans-serif;max-width:72em;margin:2em auto;"
    "padding:0 1em;overflow-wrap:anywhere}\n"
    "h1{margin:0}h2{font-size:1.1em;margin:1.8em 0 .6em}\n"
    "small,figcaption,th,.axis{opacity:.75;font-weight:400}\n"
    ".totals{display:flex;flex-wrap:wrap;gap:.6em;margin:1em 0;padding:0}\n"
    ".totals li{flex:1 1 7em;list-style:none;padding:.4em .8em;"
    "border:1px solid var(--line);border-radius:6px}\n"
    ".totals b{display:block;font-size:1.5em}\n"
    ".bad{color:var(--bad)}.warn{color:var(--warn)}.good{color:var(--good)}"
    ".data{color:var(--data)}\n"
    ".pictures{display:grid;gap:.6em;"
    "grid-template-columns:repeat(auto-fill,minmax(10em,1fr))}\n"
    "figure{margin:0}img{display:block;width:100%;border-radius:4px}\n"
    ".lanes{display:grid;grid-template-columns:8em 1fr;gap:.35em .6em;"
    "align-items:center}\n"
    ".lanes small{display:block;font-size:.75em}\n"
    "svg{width:100%;height:1.6em;background:#8882}svg.tall{height:3.6em}\n"
    "path{fill:currentColor;shape-rendering:crispEdges}\n"
    "path.mark{stroke:currentColor;stroke-width:2;"
    "vector-effect:non-scaling-stroke}\n"
    ".axis{grid-column:2;display:flex;justify-content:space-between;"
    "font-size:.8em}\n"
    "table{border-collapse:collapse;width:100%}\n"
    "th,td{text-align:left;vertical-align:top;padding:.2em 1em .2em 0;"
    "border-top:1px solid var(--line)}\n"
    "tr>:not(:last-child){white-space:nowrap;width:1%}\n";

typedef struct {
  GString *html;
  const RecordJournal *journal;
  const RecordOverview *overview;
} Report;

/* Every argument is escaped. All text reaches the page through here. */
G_GNUC_PRINTF (2, 3)
static void
add (Report *self, const char *format, ...)
{
  g_autofree char *markup = NULL;
  va_list args;

  va_start (args, format);
  markup = g_markup_vprintf_escaped (format, args);
  va_end (args);
  g_string_append (self->html, markup);
}

static RecordTimeText
format_place (const Report *self, guint64 frame)
{
  return record_text_milliseconds (record_journal_time (self->journal, frame));
}

static RecordTimeText
format_second (const Report *self, guint64 frame)
{
  const GstClockTime time = record_journal_time (self->journal, frame);

  return record_text_seconds (time + GST_SECOND / 2);
}

static void
add_total (Report *self, guint64 count, const char *label, const char *class)
{
  add (self, "<li><b class=\"%s\">%" G_GUINT64_FORMAT "</b>%s</li>\n",
      count > 0 ? class : "good", count, label);
}

static void
add_totals (Report *self)
{
  const guint64 *totals = self->overview->totals;

  add (self, "<ul class=\"totals\"><li><b>%s</b>length</li>\n",
      format_second (self, totals[RECORD_COUNT_FRAMES]).text);
  add_total (self, totals[RECORD_COUNT_LOST], "lost frames", "bad");
  add_total (self, totals[RECORD_COUNT_DAMAGED], "damaged frames", "warn");
  add_total (self, totals[RECORD_COUNT_NO_SIGNAL], "without signal", "bad");
  add_total (
      self, totals[RECORD_COUNT_TIMECODE_BREAKS], "timecode breaks", "warn");
  add_total (self, self->journal->n_warnings, "warnings", "warn");
  add (self, "</ul>\n");
}

static void
add_pictures (Report *self, const RecordDisplay *display)
{
  add (self, "<h2>Pictures</h2>\n<div class=\"pictures\">\n");
  for (guint i = 0; i < self->overview->n_thumbnails; i++) {
    const RecordTimeText time =
        format_second (self, self->overview->thumbnails[i].frame);
    GBytes *jpeg = self->overview->thumbnails[i].jpeg;
    g_autofree char *data = g_base64_encode (
        g_bytes_get_data (jpeg, NULL), g_bytes_get_size (jpeg));

    add (self,
        "<figure><img alt=\"The picture at %s\" style=\"aspect-ratio:%d/%d\" "
        "src=\"data:image/jpeg;base64,%s\"><figcaption>%s</figcaption>"
        "</figure>\n",
        time.text, display->aspect.num, display->aspect.den, data, time.text);
  }
  add (self, "</div>\n");
}

/* The height of a bin's bar, up to LANE_HEIGHT. */
typedef guint (*BarFunc) (const RecordBin *bin, guint which);

static guint
count_bar (const RecordBin *bin, guint count)
{
  return bin->counts[count] > 0 ? LANE_HEIGHT : 0;
}

static guint
luma_bar (const RecordBin *bin, guint unused)
{
  return bin->pictures ? bin->luma_sum * LANE_HEIGHT / bin->pictures / 255 : 0;
}

static guint
peak_bar (const RecordBin *bin, guint channel)
{
  const gint level = record_levels_decibels (bin->levels.peak[channel]);

  return MAX (level + LANE_RANGE_DB, 0) * LANE_HEIGHT / LANE_RANGE_DB;
}

static guint
clipping_bar (const RecordBin *bin, guint unused)
{
  return bin->levels.clipped ? LANE_HEIGHT : 0;
}

/* In the lanes, x counts frames. Equal neighbours make one bar. */
static void
add_bars (Report *self, const char *class, BarFunc bar, guint which)
{
  const RecordOverview *overview = self->overview;
  const guint64 width = overview->frames_per_bin;

  add (self, "<path class=\"%s\" d=\"", class);
  for (guint first = 0, end = 1; first < RECORD_OVERVIEW_BINS; first = end++) {
    const guint height = bar (&overview->bins[first], which);

    while (end < RECORD_OVERVIEW_BINS &&
        bar (&overview->bins[end], which) == height)
      end++;
    if (height > 0) {
      add (self, "M%" G_GUINT64_FORMAT " %dv-%uH%" G_GUINT64_FORMAT "v%uz",
          first * width, LANE_HEIGHT, height, end * width, height);
    }
  }
  add (self, "\"/>");
}

static void
begin_lane (Report *self, const char *label, const char *key, gboolean tall)
{
  add (self,
      "<div>%s<small>%s</small></div><svg role=\"img\" aria-label=\"%s\" "
      "class=\"%s\" preserveAspectRatio=\"none\" "
      "viewBox=\"0 0 %" G_GUINT64_FORMAT " %d\">",
      label, key, label, tall ? "tall" : "",
      self->overview->totals[RECORD_COUNT_FRAMES], LANE_HEIGHT);
}

static void
add_count_lane (Report *self, const char *label, const char *key,
    const char *under_class, RecordCount under, const char *over_class,
    RecordCount over)
{
  begin_lane (self, label, key, FALSE);
  add_bars (self, under_class, count_bar, under);
  add_bars (self, over_class, count_bar, over);
  add (self, "</svg>\n");
}

static void
add_level_lane (
    Report *self, const char *label, const char *key, BarFunc bar, guint which)
{
  begin_lane (self, label, key, TRUE);
  add_bars (self, "data", bar, which);
  add (self, "</svg>\n");
}

static void
add_lanes (Report *self, gboolean has_sound)
{
  const guint64 frames = self->overview->totals[RECORD_COUNT_FRAMES];
  const gboolean is_short =
      record_journal_time (self->journal, frames) < 60 * GST_SECOND;

  add (self, "<h2>Along the tape</h2>\n<div class=\"lanes\">\n");
  add_count_lane (self, "Signal", "red: none", "good", RECORD_COUNT_FRAMES,
      "mark bad", RECORD_COUNT_NO_SIGNAL);
  add_count_lane (self, "Drops", "amber: damaged", "mark warn",
      RECORD_COUNT_DAMAGED, "mark bad", RECORD_COUNT_LOST);
  add_count_lane (self, "Timecode", "amber: a break", "good",
      RECORD_COUNT_TIMECODE, "mark warn", RECORD_COUNT_TIMECODE_BREAKS);
  add_level_lane (self, "Brightness", "mean, 0 to 255", luma_bar, 0);
  if (has_sound) {
    add_level_lane (self, "Sound, left", "peak, -60 to 0 dB", peak_bar, 0);
    add_level_lane (self, "Sound, right", "peak, -60 to 0 dB", peak_bar, 1);
    begin_lane (self, "Clipping", "", FALSE);
    add_bars (self, "mark bad", clipping_bar, 0);
    add (self, "</svg>\n");
  }
  add (self, "<div class=\"axis\">");
  for (guint i = 0; i <= AXIS_STEPS; i++) {
    const guint64 frame = frames * i / AXIS_STEPS;

    add (self, "<span>%.9s</span>",
        (is_short ? format_place (self, frame) : format_second (self, frame))
            .text);
  }
  add (self, "</div></div>\n");
}

static gint
compare_entries (gconstpointer a, gconstpointer b)
{
  const RecordEntry *first = a, *second = b;

  return (first->frame > second->frame) - (first->frame < second->frame);
}

static const char *
class_of (RecordEventKind kind)
{
  if (kind == RECORD_EVENT_ERROR || kind == RECORD_EVENT_LOST)
    return "bad";
  return kind == RECORD_EVENT_WARNING || kind == RECORD_EVENT_DAMAGED ||
          kind == RECORD_EVENT_TIMECODE_BREAK
      ? "warn"
      : "";
}

static void
add_events (Report *self)
{
  const GArray *kept = self->journal->entries;
  g_autoptr (GArray) entries = g_array_new (FALSE, FALSE, sizeof (RecordEntry));

  if (kept->len == 0)
    return;
  g_array_append_vals (entries, kept->data, kept->len);
  g_array_sort (entries, compare_entries);
  add (self,
      "<h2>Events</h2>\n<table>"
      "<tr><th>Time</th><th>Frame</th><th>What happened</th></tr>\n");
  for (guint i = 0; i < entries->len; i++) {
    const RecordEntry *entry = &g_array_index (entries, RecordEntry, i);

    add (self,
        "<tr><td class=\"%s\">%s</td><td>%" G_GUINT64_FORMAT
        "</td><td>%s%s</td></tr>\n",
        class_of (entry->kind), format_place (self, entry->frame).text,
        entry->frame, record_event_prefix (entry->kind), entry->text);
  }
  add (self, "</table>\n");
  if (self->journal->n_entries > entries->len) {
    add (self, "<p>The log has %" G_GUINT64_FORMAT " more.</p>\n",
        self->journal->n_entries - entries->len);
  }
}

static void
add_facts (Report *self)
{
  add (self, "<h2>Details</h2>\n<table>\n");
  for (guint i = 0; i < self->journal->facts->len; i++) {
    const RecordFact *fact =
        &g_array_index (self->journal->facts, RecordFact, i);

    add (self, "<tr><th>%s</th><td>%s</td></tr>\n", fact->name, fact->value);
  }
  add (self, "</table>\n");
}

GString *
record_report_new (const char *name, const RecordJournal *journal,
    const RecordOverview *overview, const RecordDisplay *display,
    gboolean has_sound)
{
  g_autofree char *base = g_path_get_basename (name);
  g_autofree char *title = record_text_printable (base);
  Report self = { g_string_new (NULL), journal, overview };

  add (&self,
      "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src "
      "'none'; img-src data:; style-src 'unsafe-inline'\">\n"
      "<meta name=\"viewport\" content=\"width=device-width\">\n"
      "<title>%s</title>\n<style>\n",
      title);
  g_string_append (self.html, style);
  add (&self, "</style></head>\n<body><h1>%s</h1>\n", title);
  add_totals (&self);
  add_pictures (&self, display);
  add_lanes (&self, has_sound);
  add_events (&self);
  add_facts (&self);
  add (&self, "</body></html>\n");
  return self.html;
}
