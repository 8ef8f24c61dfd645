/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "card/traits.h"

#include "card/values.h"
#include "content/picture.h"
#include "driver/ioctl.h"
#include "time/clock.h"

#include <math.h>

typedef enum {
  SWITCH,
  COUNT,
  INTEGER,
  DURATION,
  PERCENT,
  CHOICE,
  SET, /* words joined by "+"; the word number N is bit N */
  STANDARDS,
  TEXT,
} Kind;

typedef struct {
  const char *name; /* with "_" for "-" */
  gsize offset;
  SimAction action;
  Kind kind;
  const char *words; /* or for TEXT, an example */
  gboolean (*check) (const char *text);
} Option;

#define TRAIT(name) G_STRINGIFY (name), offsetof (SimTraits, name), 0
#define ACTION(name, id) name, 0, SIM_ACTION_##id

static const Option options[] = {
  { TRAIT (driver), TEXT },
  { TRAIT (name), TEXT },
  { TRAIT (bus), TEXT },
  { TRAIT (node), INTEGER },
  { TRAIT (output), SWITCH },
  { TRAIT (access), CHOICE, "ok denied busy" },
  { TRAIT (unplug), SWITCH },
  { TRAIT (open_time), DURATION },
  { TRAIT (inputs), TEXT, "TV:tuner+Composite+Aux:PAL/SECAM+HDMI:dv+Cam:none",
      sim_inputs_check },
  { TRAIT (input_list), CHOICE, "full no-standards none" },
  { TRAIT (audio_inputs), COUNT },
  { TRAIT (mute), CHOICE, "none off on hidden" },
  { TRAIT (standards), STANDARDS },
  { TRAIT (norm), TEXT, "PAL-M or 0x100", sim_norm_check },
  { TRAIT (timings), TEXT, "1080i50 or 720p59.94", sim_timings_check },
  { TRAIT (signal), TEXT, "follow, none, NTSC or 1080p60", sim_signal_check },
  { TRAIT (signal_input), INTEGER },
  { TRAIT (reset_norm), TEXT, "NTSC-M", sim_norm_check },
  { TRAIT (querystd), CHOICE, "none exact lines all colour locked-lines" },
  { TRAIT (querystd_busy), SWITCH },
  { TRAIT (colour_unlocked), SWITCH },
  { TRAIT (querystd_time), DURATION },
  { TRAIT (s_std), CHOICE,
      "free alloc alloc-always alloc-size run run-always ignored" },
  { TRAIT (status), SET, "no-signal no-h-lock no-sync no-power" },
  { TRAIT (h_lock_inverted), SWITCH },
  { TRAIT (flap), COUNT },
  { TRAIT (on_loss), CHOICE, "frames stop errors slow refuse" },
  { TRAIT (events), SWITCH },
  { TRAIT (formats), TEXT, "YUYV+NV12+MJPG", sim_formats_check },
  { TRAIT (fields), SET,
      "any progressive top bottom interlaced seq-tb seq-bt alternate "
      "interlaced-tb interlaced-bt" },
  { TRAIT (buffer_field), CHOICE, "true any none" },
  { TRAIT (sizes), CHOICE, "native scaler list any halves" },
  { TRAIT (modes), TEXT, "YUYV:640:480:30+MJPG:1280:720:30:15",
      sim_listed_modes_check },
  { TRAIT (min_width), COUNT },
  { TRAIT (min_height), COUNT },
  { TRAIT (field_order), CHOICE, "standard top bottom film" },
  { TRAIT (deinterlacer), CHOICE, "no optional always" },
  { TRAIT (s_fmt_ignored), SWITCH },
  { TRAIT (s_fmt_shared), SWITCH },
  { TRAIT (mplane), SWITCH },
  { TRAIT (data_offset), COUNT },
  { TRAIT (stride_align), COUNT },
  { TRAIT (height_align), COUNT },
  { TRAIT (page_sizes), SWITCH },
  { TRAIT (aspect), CHOICE, "no yes 625 bt8x8" },
  { TRAIT (size_range), SWITCH },
  { TRAIT (rounded_period), SWITCH },
  { TRAIT (crop), SWITCH },
  { TRAIT (controls), SWITCH },
  { TRAIT (colorspace), COUNT },
  { TRAIT (picture), CHOICE, "bars moving none" },
  { TRAIT (receiver), CHOICE, "none unicam rp1-cfe rcar-vin" },
  { TRAIT (chip), CHOICE, "adv7282 adv7282-507 adv7281 adv7180 tc358743" },
  { TRAIT (edid), SWITCH },
  { TRAIT (vbi), SET, "raw sliced" },
  { TRAIT (vbi_525), TEXT, "27000000:248:1440:10:12:273:12",
      sim_vbi_layout_check },
  { TRAIT (vbi_625), TEXT, "27000000:248:1440:6:18:318:18",
      sim_vbi_layout_check },
  { TRAIT (vbi_on_video), CHOICE, "no yes only" },
  { TRAIT (vbi_flags), SET, "unsync interlaced" },
  { TRAIT (vbi_settable), SWITCH },
  { TRAIT (vbi_true_offset), DURATION },
  { TRAIT (vbi_hide_lines), SWITCH },
  { TRAIT (vbi_counter), CHOICE, "never read always" },
  { TRAIT (vbi_delay), DURATION },
  { TRAIT (vbi_split_reads), SWITCH },
  { TRAIT (vbi_backlog), COUNT },
  { TRAIT (vbi_follows_width), SWITCH },
  { TRAIT (services), SET, "teletext vps captions wss" },
  { TRAIT (io), SET, "rw mmap userptr dmabuf expbuf" },
  { TRAIT (byte_stream), SWITCH },
  { TRAIT (min_queued), COUNT },
  { TRAIT (min_buffers), COUNT },
  { TRAIT (max_buffers), COUNT },
  { TRAIT (read_buffers), COUNT },
  { TRAIT (dqbuf_rotates), SWITCH },
  { TRAIT (start_time), DURATION },
  { TRAIT (start_race), SWITCH },
  { TRAIT (orphans), SWITCH },
  { TRAIT (cache_hints), SWITCH },
  { TRAIT (keep_last), SWITCH },
  { TRAIT (loopback), CHOICE, "off fifo rotate newest" },
  { TRAIT (queued_flag), SWITCH },
  { TRAIT (record), CHOICE, "events pixels none" },
  { TRAIT (sequence), CHOICE, "honest deliveries fields stuck card shared" },
  { TRAIT (sequence_start), INTEGER },
  { TRAIT (stamps), CHOICE,
      "monotonic unflagged wall wall-misflagged zero constant" },
  { TRAIT (soe), SWITCH },
  { TRAIT (completes), CHOICE, "end next" },
  { TRAIT (stamp_offset), DURATION },
  { TRAIT (seed), INTEGER },
  { TRAIT (jitter), DURATION },
  { TRAIT (spikes), PERCENT },
  { TRAIT (spike), DURATION },
  { TRAIT (ppm), INTEGER },
  { TRAIT (wander), COUNT },
  { TRAIT (first_frame), DURATION },
  { TRAIT (timecode), CHOICE, "none 24 25 30 50 60" },
  { TRAIT (drop_frame), SWITCH },
  { TRAIT (user_bits), INTEGER },
  { TRAIT (colour_frame), SWITCH },
  { TRAIT (bad_timecode), SWITCH },
  { TRAIT (streams), SET, "video vbi" },
  { TRAIT (loss), PERCENT },
  { TRAIT (stall), SWITCH },
  { TRAIT (corrupt), SWITCH },
  { TRAIT (bytesused), CHOICE, "true short empty oversized" },
  { TRAIT (nonsense), SET, "index planes stride period names endless offset" },
  { ACTION ("for", FOR), COUNT },
  { ACTION ("lose", LOSE), COUNT },
  { ACTION ("hang", HANG), SWITCH },
  { ACTION ("event", EVENT), SWITCH },
  { ACTION ("fail", FAIL), TEXT,
      "QBUF:EIO, open:EBUSY:3 or S_STD:EINVAL:always", sim_failure_check },
  { ACTION ("queue_error", QUEUE_ERROR), SWITCH },
  { ACTION ("last", LAST), SWITCH },
  { ACTION ("epipe", EPIPE), SWITCH },
  { ACTION ("phase", PHASE), DURATION },
  { ACTION ("wall_step", WALL_STEP), DURATION },
  { ACTION ("set_timecode", SET_TIMECODE), TEXT, "10:00:00:00",
      sim_timecode_check },
};

static gboolean
parse_word (const char *words, const char *text, gint64 *number)
{
  g_auto (GStrv) list = g_strsplit (words, " ", -1);

  for (*number = 0; list[*number]; ++*number) {
    if (g_str_equal (list[*number], text))
      return TRUE;
  }
  return FALSE;
}

static gboolean
parse_set (const char *words, const char *text, gint64 *set)
{
  g_auto (GStrv) members = g_strsplit (text, "+", -1);
  gint64 bit;

  *set = 0;
  if (g_str_equal (text, "none"))
    return TRUE;
  for (guint i = 0; members[i]; i++) {
    if (!parse_word (words, members[i], &bit))
      return FALSE;
    *set |= 1 << bit;
  }
  return *set != 0;
}

static gboolean
parse_quantity (
    const char *text, const char *unit, gint64 scale, gint64 *number)
{
  char *end;
  const double value = g_ascii_strtod (text, &end) * scale;

  if (end == text || !g_str_equal (end, unit) || !(fabs (value) < 4e18))
    return FALSE;
  *number = llround (value);
  return TRUE;
}

static gboolean
parse_value (const Option *option, const char *text, SimSetting *setting)
{
  gint64 *number = &setting->number;

  switch (option->kind) {
    case SWITCH:
      return parse_word ("no yes", text, number);
    case COUNT:
      return parse_quantity (text, "", 1, number) && *number >= 0 &&
          *number <= G_MAXINT;
    case INTEGER:
      return parse_quantity (text, "", 1, number);
    case DURATION:
      return parse_quantity (text, "s", SIM_SECOND, number) ||
          parse_quantity (text, "ms", SIM_MSECOND, number) ||
          parse_quantity (text, "us", SIM_USECOND, number) ||
          g_str_equal (text, "0");
    case PERCENT:
      return parse_quantity (text, "%", 10000, number) ||
          g_str_equal (text, "0");
    case CHOICE:
      return parse_word (option->words, text, number);
    case SET:
      return parse_set (option->words, text, number);
    case STANDARDS:
      return (*number = (gint64) sim_standards_parse (text)) != 0;
    case TEXT:
      setting->text = g_intern_string (text);
      return !option->check || option->check (text);
  }
  return FALSE;
}

static const Option *
find_option (const char *name)
{
  g_autofree char *member = g_strdelimit (g_strdup (name), "-", '_');

  for (guint i = 0; i < G_N_ELEMENTS (options); i++) {
    if (g_str_equal (options[i].name, member))
      return &options[i];
  }
  return NULL;
}

gboolean
sim_setting_parse (const char *item, SimSetting *setting, GError **error)
{
  static const char *const expected[] = {
    [SWITCH] = "yes or no",
    [COUNT] = "a number from 0 up",
    [INTEGER] = "a number",
    [DURATION] = "a time such as 1.5s, 4ms or 20us",
    [PERCENT] = "a share such as 10%",
    [CHOICE] = "one of: ",
    [SET] = "none, or any of these joined by +: ",
    [STANDARDS] = "standards such as PAL/NTSC-M/0x100000000",
    [TEXT] = "a value such as ",
  };
  g_auto (GStrv) parts = g_strsplit (item, "=", 2);
  const Option *option = parts[0] ? find_option (parts[0]) : NULL;

  if (!option)
    return sim_refuse (
        error, "'%s' is not an option; docs/simulation.md lists them", item);

  *setting = (SimSetting){ option->action, option->offset };
  if (!parse_value (option, parts[1] ? parts[1] : "yes", setting))
    return sim_refuse (error, "'%s': %s takes %s%s", item, parts[0],
        expected[option->kind], option->words ? option->words : "");
  return TRUE;
}

void
sim_setting_apply (const SimSetting *setting, SimTraits *traits)
{
  if (setting->text)
    G_STRUCT_MEMBER (const char *, traits, setting->offset) = setting->text;
  else
    G_STRUCT_MEMBER (gint64, traits, setting->offset) = setting->number;
}
