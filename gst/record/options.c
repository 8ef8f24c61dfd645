/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "record/options.h"

#include <math.h>
#include <string.h>

#define MAX_SECONDS 1e7

/* Values that are checked after GLib has read them. */
typedef struct {
  char *seconds, *signal_loss, *aspect;
  char **names;
} Arguments;

static void
clear_arguments (Arguments *arguments)
{
  g_free (arguments->seconds);
  g_free (arguments->signal_loss);
  g_free (arguments->aspect);
  g_strfreev (arguments->names);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Arguments, clear_arguments)

#define REFUSE(error, ...)                                                     \
  (g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE, __VA_ARGS__), \
      FALSE)

static gboolean
parse_seconds (
    const char *option, const char *text, GstClockTime *time, GError **error)
{
  double seconds;
  char *end;

  if (!text)
    return TRUE;
  seconds = g_ascii_strtod (text, &end);
  if (*end || !(seconds >= 0.001 && seconds <= MAX_SECONDS)) {
    return REFUSE (error,
        "%s takes a number of seconds above 0, such as 90 or 2.5, not \"%s\".",
        option, text);
  }
  *time = llround (seconds * GST_SECOND);
  return TRUE;
}

static gboolean
parse_aspect (RecordOptions *self, const char *text, GError **error)
{
  g_auto (GStrv) terms = text ? g_strsplit_set (text, ":/", -1) : NULL;
  guint64 n, d;

  if (!text)
    return TRUE;
  if (g_strv_length (terms) != 2 ||
      !g_ascii_string_to_unsigned (terms[0], 10, 1, 1000, &n, NULL) ||
      !g_ascii_string_to_unsigned (terms[1], 10, 1, 1000, &d, NULL) ||
      n > 4 * d || d > 4 * n) {
    return REFUSE (error,
        "--aspect takes the picture's shape, such as 4:3 or 16:9, not \"%s\".",
        text);
  }
  self->aspect_n = n;
  self->aspect_d = d;
  return TRUE;
}

static gboolean
parse_name (RecordOptions *self, char **names, GError **error)
{
  if (self->list || self->version || self->preview_window)
    return TRUE;
  if (!names || names[1])
    return REFUSE (error, "Give one NAME for the files. See --help.");
  self->name = g_strdup (names[0]);
  if (g_str_has_suffix (self->name, ".mkv"))
    self->name[strlen (self->name) - strlen (".mkv")] = '\0';
  if (!*self->name || g_str_has_suffix (self->name, "/")) {
    return REFUSE (error, "\"%s\" lacks a name for the files, as in %stape.",
        names[0], self->name);
  }
  return TRUE;
}

static char *
join_command (int argc, char **argv)
{
  GString *command = g_string_new ("v4l2std-record");

  for (int i = 1; i < argc; i++) {
    const gsize plain =
        strspn (argv[i], G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "-=_.,:/");
    g_autofree char *quoted = argv[i][plain] ? g_shell_quote (argv[i]) : NULL;

    g_string_append_printf (command, " %s", quoted ? quoted : argv[i]);
  }
  return g_string_free (command, FALSE);
}

/* Text is taken as a file name is, so that no locale can refuse it. */
#define TEXT(name, letter, target, value, help)                 \
  {                                                             \
    name, letter, 0, G_OPTION_ARG_FILENAME, target, help, value \
  }
#define SWITCH(name, letter, target, help)                 \
  {                                                        \
    name, letter, 0, G_OPTION_ARG_NONE, target, help, NULL \
  }

gboolean
record_options_parse (
    RecordOptions *self, int argc, char **argv, GError **error)
{
  g_autoptr (GOptionContext) context = g_option_context_new (NULL);
  g_auto (Arguments) arguments = { 0 };
  const GOptionEntry entries[] = {
    SWITCH ("list", 'l', &self->list, "Show the cards and their inputs"),
    TEXT ("device", 'd', &self->device, "PATH", "The card's video node"),
    TEXT ("input", 'i', &self->input, "NAME", "Its input, by name or number"),
    TEXT ("norm", 'n', &self->norm, "NORM", "The tape's standard, such as PAL"),
    TEXT ("aspect", 'a', &arguments.aspect, "W:H", "The picture's shape"),
    TEXT ("field-order", 0, &self->field_order, "ORDER",
        "top-field-first, bottom-field-first or progressive"),
    TEXT ("controls", 0, &self->controls, "LIST",
        "The card's controls, as in brightness=128,hue=0"),
    TEXT ("sound", 's', &self->sound, "hw:N",
        "An ALSA device, instead of the card's own"),
    SWITCH ("silent", 0, &self->silent, "Record no sound"),
    TEXT ("seconds", 't', &arguments.seconds, "N", "Stop after N seconds"),
    TEXT ("stop-after-loss", 0, &arguments.signal_loss, "N",
        "Stop when the signal has been gone for N seconds"),
    SWITCH ("no-wait", 0, &self->no_wait, "Start without waiting for a signal"),
    SWITCH ("preview", 'p', &self->preview, "Show the picture and the levels"),
    SWITCH ("no-raw-vbi", 0, &self->no_raw_vbi, "Leave out NAME.vbi.gdp"),
    SWITCH ("uncompressed", 0, &self->uncompressed,
        "For a processor too slow for FFV1"),
    SWITCH ("version", 0, &self->version, "Show the version"),
    { "preview-window", 0, G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_NONE,
        &self->preview_window },
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &arguments.names,
        NULL, "NAME" },
    G_OPTION_ENTRY_NULL,
  };

  self->command = join_command (argc, argv);
  g_option_context_set_summary (context,
      "Records a tape losslessly into NAME.mkv, until Ctrl-C. Beside it go "
      "checksums,\ncaptions, Teletext, a log, and the report NAME.html.");
  g_option_context_add_main_entries (context, entries, NULL);
  g_option_context_add_group (context, gst_init_get_option_group ());
  if (!g_option_context_parse (context, &argc, &argv, error))
    return FALSE;
  if (self->silent && self->sound)
    return REFUSE (error, "Give either --sound or --silent.");
  return parse_name (self, arguments.names, error) &&
      parse_seconds ("--seconds", arguments.seconds, &self->length, error) &&
      parse_seconds ("--stop-after-loss", arguments.signal_loss,
          &self->max_signal_loss, error) &&
      parse_aspect (self, arguments.aspect, error);
}

void
record_options_clear (RecordOptions *self)
{
  g_free (self->name);
  g_free (self->device);
  g_free (self->input);
  g_free (self->norm);
  g_free (self->field_order);
  g_free (self->sound);
  g_free (self->controls);
  g_free (self->command);
}
