using EcoEpiGpu.Storage.Maps;

namespace EcoEpiGpu.Jobs;

/// <summary>Where a job's map goes, and how it is swept.</summary>
internal sealed record MapTarget(string Path, SweepOptions Options)
{
    /// <summary>The same sweep gives the same map, so one that this release has made need not be made again.</summary>
    public bool Holds(Model model)
    {
        try
        {
            return !Options.Force && MapReader.HeaderOf(Path) is var found && found.Version == MapHeader.ProductVersion
                && found.Recipe == new MapHeader(model, "", Options.Refine) { Method = Options.Method }.Recipe;
        }
        catch (InputException)
        {
            return false;
        }
    }
}
