package io.turnstream.models.onnx;

import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtProvider;
import ai.onnxruntime.OrtSession.SessionOptions;
import ai.onnxruntime.providers.OrtCUDAProviderOptions;
import ai.onnxruntime.providers.OrtTensorRTProviderOptions;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** The execution providers that ONNX Runtime's Java API can add on a server or a desktop. */
public enum Provider {
  CPU(OrtProvider.CPU),
  CUDA(OrtProvider.CUDA),
  TENSORRT(OrtProvider.TENSOR_RT),
  ROCM(OrtProvider.ROCM),
  DIRECTML(OrtProvider.DIRECT_ML),
  OPENVINO(OrtProvider.OPEN_VINO),
  DNNL(OrtProvider.DNNL),
  ACL(OrtProvider.ACL),
  COREML(OrtProvider.CORE_ML),
  XNNPACK(OrtProvider.XNNPACK),
  QNN(OrtProvider.QNN),
  WEBGPU(OrtProvider.WEBGPU);

  private static final String DEVICE_ID = "device_id";
  private static final String DEVICE_TYPE = "device_type";

  private final OrtProvider id;

  Provider(OrtProvider id) {
    this.id = id;
  }

  boolean isAmong(Set<OrtProvider> available) {
    return available.contains(id);
  }

  String spelling() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Refuses options that the Java API has no way to pass on. The runtime judges the others. */
  void check(Map<String, String> options) {
    Set<String> known =
        switch (this) {
          case CPU, DNNL, ACL -> Set.of();
          case ROCM, DIRECTML -> Set.of(DEVICE_ID);
          case OPENVINO -> Set.of(DEVICE_TYPE);
          case CUDA, TENSORRT, COREML, XNNPACK, QNN, WEBGPU -> options.keySet();
        };
    if (!known.containsAll(options.keySet())) {
      throw new ModelException(
          "models.provider.options names %s, but %s takes %s"
              .formatted(options.keySet(), spelling(), known.isEmpty() ? "none" : "only " + known));
    }
    if (!options.getOrDefault(DEVICE_ID, "0").matches("\\d{1,4}")) {
      throw new ModelException("models.provider.options: device_id must be from 0 to 9999");
    }
  }

  /** Puts this provider ahead of the CPU, which still runs any operator that it lacks. */
  void addTo(SessionOptions session, Map<String, String> options) throws OrtException {
    int device = Integer.parseInt(options.getOrDefault(DEVICE_ID, "0"));
    switch (this) {
      case CPU -> {}
      case CUDA -> {
        try (OrtCUDAProviderOptions cuda = new OrtCUDAProviderOptions(device)) {
          for (Map.Entry<String, String> option : options.entrySet()) {
            cuda.add(option.getKey(), option.getValue());
          }
          session.addCUDA(cuda);
        }
      }
      case TENSORRT -> {
        try (OrtTensorRTProviderOptions tensorRt = new OrtTensorRTProviderOptions(device)) {
          for (Map.Entry<String, String> option : options.entrySet()) {
            tensorRt.add(option.getKey(), option.getValue());
          }
          session.addTensorrt(tensorRt);
        }
      }
      case ROCM -> session.addROCM(device);
      case DIRECTML -> {
        session.setMemoryPatternOptimization(false); // DirectML refuses it.
        session.addDirectML(device);
      }
      case OPENVINO -> session.addOpenVINO(options.getOrDefault(DEVICE_TYPE, "CPU"));
      case DNNL -> session.addDnnl(true);
      case ACL -> session.addACL(false);
      case COREML -> session.addCoreML(options);
      case XNNPACK -> session.addXnnpack(options);
      case QNN -> session.addQnn(options);
      case WEBGPU -> session.addWebGPU(options);
    }
  }
}
