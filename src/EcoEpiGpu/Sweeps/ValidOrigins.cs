namespace EcoEpiGpu.Sweeps;

internal static class ValidOrigins
{
    /// <summary>Whether every state is finite and no species is negative.</summary>
    public static bool CanStartFrom(this Model model, Origin origin)
    {
        for (int i = 0; i < origin.Start.Length; i++)
        {
            if (!double.IsFinite(origin.Start[i]) || (origin.Start[i] < 0 && model.IsSpecies[i]))
                return false;
        }
        return true;
    }
}
