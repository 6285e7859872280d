<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
  xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 http://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.turnstream</groupId>
    <artifactId>turnstream-parent</artifactId>
    <version>0.2.0</version>
  </parent>
  <artifactId>turnstream-schemas</artifactId>
  <description>The records on every topic, and their serdes.</description>

  <properties>
    <!-- The oldest libraries that an application may have beside this jar; see docs/bots/java.md. -->
    <oldest.avro.version>1.11.3</oldest.avro.version>
    <oldest.kafka.version>3.6.0</oldest.kafka.version>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.apache.avro</groupId>
      <artifactId>avro</artifactId>
      <version>${avro.version}</version>
    </dependency>
    <dependency>
      <groupId>org.apache.kafka</groupId>
      <artifactId>kafka-clients</artifactId>
      <version>${kafka.version}</version>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-nop</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>.</directory>
        <includes>
          <include>avsc/*/*.avsc</include>
        </includes>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <groupId>org.apache.avro</groupId>
        <artifactId>avro-maven-plugin</artifactId>
        <version>${avro.version}</version>
        <executions>
          <execution>
            <goals>
              <goal>idl</goal>
            </goals>
            <configuration>
              <stringType>String</stringType>
              <recordSpecificClass>io.turnstream.schemas.internal.TrustedRecord</recordSpecificClass>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <!-- The generated code parses its schemas with a class that only Avro 1.12 has. -->
      <plugin>
        <artifactId>maven-antrun-plugin</artifactId>
        <version>3.1.0</version>
        <executions>
          <execution>
            <phase>generate-sources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <replaceregexp flags="g" encoding="UTF-8" match="(org\.apache\.avro\.)?JsonSchemaParser\.parseInternal"
                  replace="new org.apache.avro.Schema.Parser().parse">
                  <fileset dir="${project.build.directory}/generated-sources/avro" />
                </replaceregexp>
              </target>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- These runs are over before the optimising compiler could repay its own time. -->
          <argLine>-Xmx1g -XX:TieredStopAtLevel=1</argLine>
        </configuration>
        <executions>
          <execution>
            <id>oldest-libraries</id>
            <goals>
              <goal>test</goal>
            </goals>
            <configuration>
              <reportNameSuffix>oldest-libraries</reportNameSuffix>
              <systemPropertyVariables>
                <turnstream.test.avro>${oldest.avro.version}</turnstream.test.avro>
                <turnstream.test.kafka>${oldest.kafka.version}</turnstream.test.kafka>
              </systemPropertyVariables>
              <classpathDependencyExcludes>
                <exclude>org.apache.avro:*</exclude>
                <exclude>org.apache.kafka:*</exclude>
                <exclude>com.fasterxml.jackson.core:*</exclude>
              </classpathDependencyExcludes>
              <!-- Avro brings the Jackson of its own day. -->
              <additionalClasspathDependencies>
                <dependency>
                  <groupId>org.apache.avro</groupId>
                  <artifactId>avro</artifactId>
                  <version>${oldest.avro.version}</version>
                </dependency>
                <dependency>
                  <groupId>org.apache.kafka</groupId>
                  <artifactId>kafka-clients</artifactId>
                  <version>${oldest.kafka.version}</version>
                </dependency>
              </additionalClasspathDependencies>
            </configuration>
          </execution>
        </executions>
      </plugin>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <goals>
              <goal>test-jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
