/* SPDX-License-Identifier: LGPL-2.1-or-later */
#include "common/vbi/recovery/verdict.h"

/* The share of bytes with even parity that a text packet may have. Random bytes
 * stay below it about once in 10,000 rows. */
#define MAX_EVEN_SHARE 0.2f

/* The best bits for a signal that is not Teletext leave an error in proportion
 * to the model's separation, most often a 20th to a 60th of it. So the ratio of
 * the two, the clarity, is evidence at any level of noise. */
#define PLAUSIBLE_CLARITY 10
#define SYNC_CLARITY 25
#define DATA_CLARITY 65

/* Misfits that pass whatever the clarity, since on a very noisy channel real
 * Teletext has a low clarity too. */
#define PLAUSIBLE_MISFIT 5.0f
#define SYNC_MISFIT 2.5f

/* On a very clean channel other services reach that clarity, but they fit far
 * worse than this. */
#define MAX_DATA_MISFIT 8.0f

static float
sync_misfit (const StdReading *reading)
{
  return std_reading_misfit (reading, 1, STD_SYNC_BYTES);
}

gboolean
std_verdict_sync_is_plausible (const StdModel *model, const StdReading *reading)
{
  return sync_misfit (reading) <
      MAX (PLAUSIBLE_MISFIT, model->separation / PLAUSIBLE_CLARITY);
}

StdVerdict
std_verdict (const StdPacketFormat *format, const StdModel *model,
    const StdReading *reading)
{
  guint n_codes = std_packet_count_address_codes (reading->packet);
  float misfit = std_reading_misfit (reading, 1, G_MAXUINT);
  float sync = sync_misfit (reading);

  if (sync > MAX (SYNC_MISFIT, model->separation / SYNC_CLARITY))
    return STD_VERDICT_NOTHING;

  if (n_codes >= (reading->is_off_time ? STD_ADDRESS_BYTES : 1) &&
      std_packet_format_even_share (format, reading->packet) <= MAX_EVEN_SHARE)
    return STD_VERDICT_TEXT;

  /* A smooth picture fits long runs of bits well, but not the sync as well. */
  if (n_codes == STD_ADDRESS_BYTES && !reading->is_off_time &&
      misfit < model->separation / DATA_CLARITY &&
      reading->clean_misfit < MAX_DATA_MISFIT &&
      sync < MAX (SYNC_MISFIT * misfit, model->separation / (2 * DATA_CLARITY)))
    return STD_VERDICT_DATA;

  return STD_VERDICT_NOTHING;
}
