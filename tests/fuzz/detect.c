/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A libFuzzer target for all that judges a raw file by its content. */
#include "common/vbi/detect/aligner.h"
#include "common/vbi/detect/detector.h"
#include "common/vbi/detect/diagnosis.h"
#include "common/vbi/detect/signature.h"
#include "input.h"

static void
detect (const StdVbiLayout *hint, const guint8 *data, gsize size)
{
  g_autoptr (StdVbiDetector) detector =
      std_vbi_detector_new (hint, size, STD_VBI_EFFORT_SEARCH);
  const StdVbiDetection *result;

  std_vbi_detector_push (detector, 0, data, size);
  std_vbi_detector_finish (detector);
  result = std_vbi_detector_get_result (detector);
  g_free (std_vbi_detection_to_string (result));
  if (result->content == STD_VBI_CONTENT_KNOWN) {
    g_assert_cmpuint (std_vbi_layout_rows (&result->layout), >, 0);
    g_assert_false (std_vbi_detection_contradicts (result, &result->layout));
  }
}

static void
align (const StdVbiLayout *layout, const guint8 *data, gsize size)
{
  const gsize frame_size = std_vbi_layout_frame_size (layout);
  g_autoptr (StdVbiAligner) aligner = std_vbi_aligner_new (layout);
  const gsize lookahead = std_vbi_aligner_get_lookahead (aligner);

  for (gsize at = 0; at + frame_size <= size;) {
    StdVbiLoss loss = { 0 };

    if (!std_vbi_aligner_accept (aligner, data + at))
      std_vbi_aligner_examine (
          aligner, data + at, MIN (size - at, lookahead), &loss);
    g_assert_cmpuint (loss.at, <=, frame_size);
    g_assert_cmpuint (loss.missing, <, frame_size);
    at += frame_size - loss.missing;
  }
}

static void
diagnose (const StdVbiLayout *layout, const guint8 *data, gsize size)
{
  const gsize frame_size = std_vbi_layout_frame_size (layout);
  g_autoptr (StdVbiDiagnosis) diagnosis = std_vbi_diagnosis_new (layout);

  for (gsize at = 0; at + frame_size <= size; at += frame_size)
    std_vbi_diagnosis_push (diagnosis, data + at);
  g_free (std_vbi_diagnosis_explain (
      diagnosis, STD_VBI_ALL_SERVICES, FALSE, FALSE));
}

int
LLVMFuzzerTestOneInput (const guint8 *data, gsize size)
{
  StdVbiLayout layout = { 0 };
  Header header;

  if (!take_header (&header, &data, &size))
    return 0;

  g_free (std_vbi_describe_other_file (data, size));
  if (std_vbi_layout_from_v4l2 (&layout, &header.format, header.lines, NULL)) {
    align (&layout, data, size);
    diagnose (&layout, data, size);
  }
  if (header.output % 2)
    detect (header.described % 2 ? &layout : &(StdVbiLayout){ 0 }, data, size);
  return 0;
}
