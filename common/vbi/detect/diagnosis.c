/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/detect/diagnosis.h"

#include "common/vbi/detect/detector.h"
#include "common/vbi/detect/probe.h"

#define MAX_KEPT_SIZE (2u << 20)

/* Before these lines there is vertical sync, and after them picture. */
#define FIRST_DATA_LINE 6
#define LAST_DATA_LINE 23

#define FLAT_CAUSE                                                            \
  "the samples are flat. The source has no VBI data, or a converter or time " \
  "base corrector has blanked it."

struct StdVbiDiagnosis {
  StdVbiLayout layout;
  GByteArray *frames;
};

StdVbiDiagnosis *
std_vbi_diagnosis_new (const StdVbiLayout *layout)
{
  StdVbiDiagnosis *self = g_new (StdVbiDiagnosis, 1);

  self->layout = *layout;
  self->frames = g_byte_array_new ();
  return self;
}

void
std_vbi_diagnosis_free (StdVbiDiagnosis *self)
{
  g_byte_array_unref (self->frames);
  g_free (self);
}

void
std_vbi_diagnosis_push (StdVbiDiagnosis *self, const guint8 *frame)
{
  const gsize size = std_vbi_layout_frame_size (&self->layout);

  if (self->frames->len ? self->frames->len + size <= MAX_KEPT_SIZE
                        : !std_vbi_bytes_are_flat (
                              frame, size, std_vbi_guess_format (frame, size)))
    g_byte_array_append (self->frames, frame, size);
}

static char *
explain_layout (const StdVbiDiagnosis *self)
{
  g_autoptr (StdVbiDetector) detector =
      std_vbi_detector_new (&self->layout, 0, STD_VBI_EFFORT_CHECK);
  const StdVbiDetection *detection;
  g_autofree char *found = NULL;

  std_vbi_detector_push (detector, 0, self->frames->data, self->frames->len);
  std_vbi_detector_finish (detector);
  detection = std_vbi_detector_get_result (detector);
  if (!std_vbi_detection_contradicts (detection, &self->layout))
    return NULL;
  found = std_vbi_detection_to_string (detection);
  return g_strdup_printf (
      "the sample depth, rate or row length is wrong. The content fits %s.",
      found);
}

/* The starts of the rows that hold a signal and may hold a service. */
static GArray *
find_data_rows (const StdVbiLayout *layout, const StdVbiSamples *samples)
{
  const guint length = layout->samples_per_line;
  GArray *rows = std_vbi_samples_find_active_rows (samples, 0, length);
  guint n_kept = 0;

  for (guint i = 0; i < rows->len; i++) {
    const gsize start = g_array_index (rows, gsize, i);
    const guint line = std_vbi_layout_position (
        layout, start / length % std_vbi_layout_rows (layout))
                           .line;

    if (line == 0 || (line >= FIRST_DATA_LINE && line <= LAST_DATA_LINE))
      g_array_index (rows, gsize, n_kept++) = start;
  }
  return g_array_set_size (rows, n_kept);
}

char *
std_vbi_diagnosis_name_services (StdVbiServices found)
{
  g_autofree char *names = std_vbi_services_to_string (found);

  return g_strdup_printf (
      "the input holds %s. Check services and the output's caps.", names);
}

char *
std_vbi_diagnosis_explain (const StdVbiDiagnosis *self, StdVbiServices wanted,
    gboolean worn, gboolean search)
{
  const StdVbiLayout *layout = &self->layout;
  const guint length = layout->samples_per_line;
  g_auto (StdVbiSamples) samples = { 0 };
  g_autoptr (GArray) rows = NULL;
  StdVbiProbe probe;
  char *text;

  if (self->frames->len == 0)
    return g_strdup (FLAT_CAUSE);
  if (search && (text = explain_layout (self)))
    return text;

  std_vbi_samples_init (
      &samples, self->frames->data, self->frames->len, layout->format);
  rows = find_data_rows (layout, &samples);
  if (rows->len == 0)
    return g_strdup (FLAT_CAUSE);

  std_vbi_probe (&probe, &samples, (gpointer) rows->data, rows->len,
      (StdVbiGuess){ length, layout->sampling_rate, layout->lines });
  if (probe.n_lines && (probe.services & wanted & STD_VBI_TELETEXTS))
    return g_strdup ("the Teletext needs tape recovery. Set recovery=auto.");
  if (worn && (wanted & STD_VBI_TELETEXTS))
    return g_strdup ("the lines are too worn to read. Try recovery=repeats, "
                     "the tracking control or another deck.");
  if (probe.n_lines)
    return std_vbi_diagnosis_name_services (probe.services);
  return g_strdup (
      "the rows hold a signal that is not a known service, such "
      "as test lines or picture, or a few lines too worn to recognise.");
}
