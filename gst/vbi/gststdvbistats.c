/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "vbi/gststdvbistats.h"

#include "common/vbi/detect/diagnosis.h"

struct GstStdVbiStats {
  GstStdVbiForm form;
  StdVbiServices wanted;
  StdVbiServices listed; /* every service that has been decoded */

  guint64 n_frames;
  guint64 n_lines[32]; /* by the bit of the service */
  StdVbiServices found;
  gboolean found_wanted;
  StdVbiDiagnosis *diagnosis; /* of samples, until a wanted line is found */
};

GstStdVbiStats *
gst_std_vbi_stats_new (void)
{
  return g_new0 (GstStdVbiStats, 1);
}

void
gst_std_vbi_stats_free (GstStdVbiStats *self)
{
  g_clear_pointer (&self->diagnosis, std_vbi_diagnosis_free);
  g_free (self);
}

void
gst_std_vbi_stats_configure (GstStdVbiStats *self, const GstStdVbiInfo *in,
    StdVbiServices decoded, StdVbiServices wanted)
{
  self->form = in->form;
  self->wanted = wanted;
  self->listed |= decoded & gst_std_vbi_form_services (in->form) &
      std_vbi_services_for_lines (in->lines);
  g_clear_pointer (&self->diagnosis, std_vbi_diagnosis_free);
  if (gst_std_vbi_form_has_samples (in->form) && !self->found_wanted)
    self->diagnosis = std_vbi_diagnosis_new (&in->layout);
}

void
gst_std_vbi_stats_add_frame (GstStdVbiStats *self, const guint8 *samples)
{
  self->n_frames++;
  if (samples && self->diagnosis)
    std_vbi_diagnosis_push (self->diagnosis, samples);
}

void
gst_std_vbi_stats_add_lines (
    GstStdVbiStats *self, const StdVbiLine *lines, gsize n_lines)
{
  for (gsize i = 0; i < n_lines; i++) {
    self->n_lines[g_bit_storage (lines[i].id) - 1]++;
    self->found |= lines[i].id;
  }
  if (self->found & self->wanted) {
    self->found_wanted = TRUE;
    g_clear_pointer (&self->diagnosis, std_vbi_diagnosis_free);
  }
}

gboolean
gst_std_vbi_stats_is_empty (const GstStdVbiStats *self, guint64 min_frames)
{
  return self->wanted && !self->found_wanted && self->n_frames >= min_frames;
}

static char *
find_cause (const GstStdVbiStats *self, gboolean worn, gboolean live)
{
  if (self->diagnosis)
    return std_vbi_diagnosis_explain (
        self->diagnosis, self->wanted, worn, !live);
  if (self->found)
    return std_vbi_diagnosis_name_services (self->found);
  if (self->form == GST_STD_VBI_FORM_VIDEO)
    return g_strdup ("there is none in the top rows of the picture, which may "
                     "have been cropped, masked or deinterlaced.");
  return g_strdup ("the input has none.");
}

char *
gst_std_vbi_stats_explain_empty (
    const GstStdVbiStats *self, gboolean worn, gboolean live)
{
  g_autofree char *cause = find_cause (self, worn, live);
  g_autofree char *names = self->wanted == STD_VBI_ALL_SERVICES
      ? g_strdup ("VBI")
      : std_vbi_services_to_string (self->wanted);

  return g_strdup_printf ("No %s line was found in %" G_GUINT64_FORMAT
                          " frames: %s",
      names, self->n_frames, cause);
}

GstStructure *
gst_std_vbi_stats_to_structure (const GstStdVbiStats *self)
{
  GstStructure *stats = gst_structure_new (
      "v4l2std-stats", "frames", G_TYPE_UINT64, self->n_frames, NULL);

  for (const StdVbiService *service = std_vbi_services; service->id;
       service++) {
    if (service->id & (self->listed | self->found)) {
      gst_structure_set (stats, service->name, G_TYPE_UINT64,
          self->n_lines[g_bit_storage (service->id) - 1], NULL);
    }
  }
  return stats;
}
