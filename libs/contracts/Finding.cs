namespace Mesh.V1;

public sealed partial class Finding
{
    /// <summary>Takes out what only <see cref="AdviseRequest.Details"/> asks for.</summary>
    public void ClearDetails()
    {
        FlowRatesMbps.Clear();
        CutFlows.Clear();
    }
}
