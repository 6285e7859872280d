package io.turnstream.schemas.internal;

import org.apache.avro.specific.SpecificRecordBase;
import org.apache.avro.util.ClassSecurityValidator;

/**
 * The base of the generated records. From 1.12.2, Avro loads only classes on its allow-list, even
 * to fill in a builder's defaults, so the first use of any record adds our one package to that
 * list.
 */
public abstract class TrustedRecord extends SpecificRecordBase {
  static {
    try {
      AllowList.addOurPackage();
    } catch (NoClassDefFoundError e) {
      // The application has an older Avro, with no such list.
    }
  }

  /** A class apart, so that the records link without the classes that it names. */
  private static final class AllowList {
    private AllowList() {}

    static void addOurPackage() {
      ClassSecurityValidator.setGlobal(
          ClassSecurityValidator.composite(
              ClassSecurityValidator.getGlobal(),
              type -> type.getPackageName().equals("io.turnstream.schemas")));
    }
  }
}
