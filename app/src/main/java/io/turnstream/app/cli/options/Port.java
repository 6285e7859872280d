package io.turnstream.app.cli.options;

import picocli.CommandLine;

/** Reads a port's number, where 0 stands for any that is free. */
public final class Port implements CommandLine.ITypeConverter<Integer> {
  @Override
  public Integer convert(String text) {
    if (!text.matches("\\+?\\d{1,9}") || Integer.parseInt(text) > 65_535) {
      throw new CommandLine.TypeConversionException("'" + text + "' is not a port from 0 to 65535");
    }
    return Integer.valueOf(text);
  }
}
