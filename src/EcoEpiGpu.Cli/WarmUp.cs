using EcoEpiGpu.Models;
using EcoEpiGpu.Models.Expressions;

namespace EcoEpiGpu.Cli;

/// <summary>Most of a short run is the runtime compiling the engine. A second core can do that while the first reads the user's input.</summary>
internal static class WarmUp
{
    public static void Begin(string[] args)
    {
        if (args is ["classify" or "sweep", ..] && Environment.ProcessorCount > 1)
            new Thread(ClassifyLogisticGrowth) { IsBackground = true }.Start();
    }

    private static void ClassifyLogisticGrowth()
    {
        var file = new ModelFile(nameof(WarmUp));
        Section<Formula> OfX(string text) => new([new("x", new Formula(text, file.Whole), file.Whole)]);
        Classifier.Classify(new Model(file with { Equations = OfX("x*(1 - x)/(1 + x)"), Initial = OfX("0.9") }));
    }
}
