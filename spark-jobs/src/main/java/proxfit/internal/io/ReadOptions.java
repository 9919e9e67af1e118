package proxfit.internal.io;

import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;
import proxfit.internal.design.columns.DateOrder;
import proxfit.internal.text.Decimal;

/** What the user says about a source. Whatever is null is detected. */
public record ReadOptions(
    @Nullable Format format,
    @Nullable Charset encoding,
    @Nullable Character delimiter,
    @Nullable Decimal decimal,
    @Nullable Integer skipLines,
    boolean header,
    boolean multiline,
    @Nullable DateOrder dateOrder) {
  public static final ReadOptions DETECT =
      new ReadOptions(null, null, null, null, null, true, false, null);
}
