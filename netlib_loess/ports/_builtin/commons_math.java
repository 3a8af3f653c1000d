// Answers one line of numbers (span, rounds, n, x, y, weights) with one line of fitted values.

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.util.Arrays;
import org.apache.commons.math3.analysis.interpolation.LoessInterpolator;

class Port {
    public static void main(String[] arguments) throws Exception {
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
        for (String line; (line = input.readLine()) != null;) {
            double[] all = Arrays.stream(line.split(" ")).mapToDouble(Double::parseDouble).toArray();
            int n = (int) all[2];
            double[][] columns = new double[3][];
            for (int j = 0; j < 3; j++) {
                columns[j] = Arrays.copyOfRange(all, 3 + j * n, 3 + (j + 1) * n);
            }
            try {
                LoessInterpolator loess = new LoessInterpolator(all[0], (int) all[1]);
                System.out.println(Arrays.toString(loess.smooth(columns[0], columns[1], columns[2])));
            } catch (IllegalArgumentException stop) {
                System.out.println(stop.getMessage());
            }
        }
    }
}
