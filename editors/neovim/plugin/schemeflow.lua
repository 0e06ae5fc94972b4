-- Turns schemeflow on for Scheme and Racket buffers, and adds :SchemeflowWhy.

if not vim.lsp.enable then
  vim.notify("The schemeflow set-up needs Neovim 0.11 or later", vim.log.levels.WARN)
  return
end

vim.lsp.enable("schemeflow")

--- Puts the steps by which each value gets to the cursor in the quickfix list.
local function why()
  local client = vim.lsp.get_clients({ name = "schemeflow", bufnr = 0 })[1]
  if not client then
    return vim.notify("schemeflow is not running in this buffer", vim.log.levels.ERROR)
  end
  local position = vim.lsp.util.make_position_params(0, client.offset_encoding)
  client:request("schemeflow/explain", position, function(failure, explanations)
    if failure then
      return vim.notify(failure.message, vim.log.levels.ERROR)
    end
    local items = {}
    for _, explanation in ipairs(explanations or {}) do
      local value = explanation.value
      table.insert(items, { text = (value.literal or value.name or value.kind) .. ":" })
      for _, step in ipairs(explanation.steps) do
        local item = vim.lsp.util.locations_to_items({ step.location }, client.offset_encoding)[1]
        item.text = step.text
        table.insert(items, item)
      end
    end
    if #items == 0 then
      return vim.notify("No value reaches the cursor")
    end
    vim.fn.setqflist({}, " ", { title = "Why this value?", items = items })
    vim.cmd.copen()
  end)
end

vim.api.nvim_create_user_command("SchemeflowWhy", why, { desc = "Show how each value gets here" })
