/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/subrip.h"

#define WORD_JOINER 0x2060
/* The report quotes the first few cues. */
#define QUOTED_CUES 3

/* What a cell contributes to the text. 0 is nothing, not even a space. */
static gunichar
read_cell (const vbi_char *cell)
{
  if (cell->size > VBI_DOUBLE_SIZE)
    return 0; /* the rest of an enlarged character */
  if (cell->opacity == VBI_TRANSPARENT_SPACE || cell->conceal ||
      !vbi_is_print (cell->unicode) || !g_unichar_isgraph (cell->unicode))
    return ' ';
  return cell->unicode;
}

/* SubRip has no escapes. An invisible character keeps broadcast text from
 * being read as a tag, a style code or a cue's times. */
static void
append_literally (GString *text, gunichar c)
{
  if (c == '>' && g_str_has_suffix (text->str, "--"))
    g_string_append_unichar (text, WORD_JOINER);
  g_string_append_unichar (text, c);
  if (c == '<' || c == '{' || c == '\\')
    g_string_append_unichar (text, WORD_JOINER);
}

static char *
read_page (const vbi_page *page, gint first_row)
{
  GString *text = g_string_new (NULL);

  for (gint row = first_row; row < page->rows; row++) {
    const gsize start = text->len;
    gboolean after_space = FALSE;

    for (gint column = 0; column < page->columns; column++) {
      const gunichar c = read_cell (&page->text[row * page->columns + column]);

      if (c == ' ') {
        after_space = text->len > start;
      } else if (c) {
        g_string_append (text, after_space ? " " : "");
        append_literally (text, c);
        after_space = FALSE;
      }
    }
    if (text->len > start)
      g_string_append_c (text, '\n');
  }
  return g_string_free (text, text->len == 0);
}

static char *
format_time (const RecordSubrip *self, guint64 frame)
{
  const guint ms = record_journal_time (self->journal, frame) / GST_MSECOND;

  return g_strdup_printf ("%02u:%02u:%02u,%03u", ms / 3600000, ms / 60000 % 60,
      ms / 1000 % 60, ms % 1000);
}

static void
write_cue (RecordSubrip *self, guint64 end)
{
  g_autofree char *from = format_time (self, self->since);
  g_autofree char *to = format_time (self, end);
  RecordFile *file =
      record_journal_open_sidecar (self->journal, &self->sidecar, self->suffix);

  record_file_printf (
      file, "%u\n%s --> %s\n%s\n", ++self->cues, from, to, self->text);
  if (self->cues <= QUOTED_CUES) {
    record_journal_add (self->journal, RECORD_EVENT_NOTE, self->since, "%s: %s",
        self->suffix, g_strchomp (self->text));
  }
}

void
record_subrip_show (
    RecordSubrip *self, guint64 frame, const vbi_page *page, gint first_row)
{
  g_autofree char *text = page ? read_page (page, first_row) : NULL;

  if (g_strcmp0 (text, self->text) == 0)
    return;
  if (self->text && frame > self->since)
    write_cue (self, frame);
  g_free (self->text);
  self->text = g_steal_pointer (&text);
  self->since = frame;
}
