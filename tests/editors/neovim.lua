-- Prints, as JSON, the hover window and :SchemeflowWhy's list for the start of the last line.

local function await(what, probe)
  assert(vim.wait(60000, probe, 50), "waited in vain for " .. what)
end

local succeeded, result = pcall(function()
  await("the server", function()
    return #vim.lsp.get_clients({ name = "schemeflow", bufnr = 0 }) > 0
  end)
  vim.cmd("normal! G0")

  vim.lsp.buf.hover()
  await("the hover", function()
    return vim.b.lsp_floating_preview ~= nil
  end)
  local window = vim.b.lsp_floating_preview
  local hover = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, true)

  vim.cmd.SchemeflowWhy()
  await("the explanation", function()
    return #vim.fn.getqflist() > 0
  end)
  return vim.json.encode({ hover = table.concat(hover, "\n"), why = vim.fn.getqflist() })
end)

local stream = succeeded and io.stdout or io.stderr
stream:write(result)
vim.cmd(succeeded and "qall!" or "cquit")
