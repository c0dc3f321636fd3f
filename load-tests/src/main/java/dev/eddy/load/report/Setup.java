package dev.eddy.load.report;

import java.util.List;
import java.util.Map;

/**
 * What all runs of a report have in common.
 *
 * @param settings whatever else is needed to repeat them, by name
 * @param notes what a reader must know, such as that the files were made smaller
 * @param pricePerTerabyte of bytes from the origin; 0 to leave money out
 * @param seederCostPerHour of all seeders together, in the same currency
 */
public record Setup(
    String scenario,
    boolean simulated,
    int nodes,
    int viewers,
    long seed,
    Map<String, String> settings,
    List<String> notes,
    double pricePerTerabyte,
    double seederCostPerHour) {}
