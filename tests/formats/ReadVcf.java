import htsjdk.variant.variantcontext.VariantContext;
import htsjdk.variant.vcf.VCFFileReader;
import java.io.File;

/** Decodes every field of each VCF against its header, and prints how many records it has. */
public class ReadVcf {
    public static void main(String[] paths) {
        for (String path : paths) {
            try (VCFFileReader reader = new VCFFileReader(new File(path), false)) {
                int count = 0;
                for (VariantContext record : reader) {
                    record.fullyDecode(reader.getFileHeader(), false);
                    count++;
                }
                System.out.println(count);
            }
        }
    }
}
